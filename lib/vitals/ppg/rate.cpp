#include "vitals/ppg/rate.hpp"

#include <algorithm>
#include <cmath>

namespace pulsegate::vitals::ppg {
namespace {

struct Cycle {
    const Candidate* end;
    float length_s;
    float heartbeats;
    /// Its shape says that both its ends are beats.
    bool valid;
};
/// The newest is first.
using Cycles = signal::Bounded<Cycle, kMaxCandidates>;

void listCycles(const Candidates& beats, Cycles& cycles) {
    for (std::size_t i = beats.size() - 1; i > 0; --i) {
        const float match =
            std::min(beats[i].template_correlation, beats[i - 1].template_correlation);
        cycles.push({&beats[i], secondsBetween(beats[i - 1], beats[i]), 1,
                     match >= kTuning.valid_template_correlation ||
                         beats[i].cycle_correlation >= kTuning.valid_cycle_correlation});
    }
}

/// An ectopic beat often ejects too little to reach the finger, and leaves one long interval.
void countMissedBeats(Cycles& cycles) {
    signal::Bounded<float, kMaxCandidates> lengths_s;
    for (const Cycle& cycle : cycles) {
        lengths_s.push(cycle.length_s);
    }
    const float median_s = signal::median(lengths_s);
    const float long_s = kTuning.long_over_median_interval * median_s;
    const auto is_long = [&](std::size_t k) {
        return k < cycles.size() && cycles[k].length_s > long_s;
    };
    const auto long_count = std::ranges::count_if(lengths_s, [&](float s) { return s > long_s; });
    if (median_s > kTuning.correction_max_median_s ||
        static_cast<float>(long_count) >
            kTuning.correction_max_long_fraction * static_cast<float>(cycles.size())) {
        return;
    }
    for (std::size_t k = 0; k < cycles.size(); ++k) {
        const bool isolated = !is_long(k + 1) && (k == 0 || !is_long(k - 1));
        const float max_s = isolated ? kTuning.isolated_long_max_s : kTuning.repeated_long_max_s;
        if (is_long(k) && cycles[k].length_s < max_s) {
            cycles[k].heartbeats = std::round(cycles[k].length_s / median_s);
        }
    }
}

/// Averages the newest valid cycles, of which there must be one.
float meanBpm(const Cycles& cycles, float span_s, float least_beats) {
    float total_s = 0;
    float heartbeats = 0;
    for (const Cycle& cycle : cycles) {
        if (cycle.valid && (total_s < span_s || heartbeats < least_beats)) {
            total_s += cycle.length_s;
            heartbeats += cycle.heartbeats;
        }
    }
    return total_s > 0 ? 60 * heartbeats / total_s : 0;
}

std::optional<float> steadyRunBpm(const Cycles& cycles) {
    float total_s = 0;
    float count = 0;
    float shortest_s = cycles[0].length_s;
    float longest_s = shortest_s;
    for (const Cycle& cycle : cycles) {
        shortest_s = std::min(shortest_s, cycle.length_s);
        longest_s = std::max(longest_s, cycle.length_s);
        if (total_s >= kTuning.averaging_s ||
            longest_s > kTuning.run_max_interval_ratio * shortest_s ||
            cycle.end->cycle_correlation < kTuning.run_min_correlation) {
            break;
        }
        total_s += cycle.length_s;
        ++count;
    }
    return total_s >= kTuning.run_min_s && count >= 2 ? std::optional(60 * count / total_s)
                                                      : std::nullopt;
}

/// The signs of a miscount, as means over the cycles. The changes are those of logarithms.
struct Signs {
    float mismatch = 0;
    float interval_change = 0;
    float strength_change = 0;
    float weak_evidence = 0;
    float missed_beats = 0;

    void moveTowards(const Signs& one, float weight) {
        for (const auto sign : {&Signs::mismatch, &Signs::interval_change, &Signs::strength_change,
                                &Signs::weak_evidence, &Signs::missed_beats}) {
            this->*sign += weight * (one.*sign - this->*sign);
        }
    }
};

/// `recent` is weighted towards the newest cycles, and `whole` is not.
void averageSigns(const Cycles& cycles, Signs& recent, Signs& whole) {
    float weight = 1;
    float total_weight = 0;
    for (std::size_t k = 0; k < cycles.size(); ++k) {
        const Cycle& cycle = cycles[k];
        const Cycle& other = cycles[k + 1 < cycles.size() ? k + 1 : k - 1];
        const float ratio = cycle.length_s * other.heartbeats / (other.length_s * cycle.heartbeats);
        const float growth = cycle.end->strength / cycle.end[-1].strength;
        const Signs one{
            .mismatch = 1 - cycle.end->template_correlation,
            .interval_change = std::min(std::abs(std::log(ratio)), kTuning.interval_change_cap),
            .strength_change = std::min(std::abs(std::log(growth)), 1.0F),
            .weak_evidence = 1 - cycle.end->evidence,
            .missed_beats = cycle.heartbeats - 1};
        total_weight += weight;
        recent.moveTowards(one, weight / total_weight);
        whole.moveTowards(one, 1 / static_cast<float>(k + 1));
        weight /= 1 + cycle.length_s / kTuning.miscount_memory_s;
    }
}

bool uniformBeats(const Cycles& cycles, const Signs& recent) {
    const auto distinct = [](const Cycle& cycle) {
        return cycle.end->template_correlation > kTuning.uniform_min_correlation &&
               cycle.length_s > kTuning.uniform_min_interval_s;
    };
    return recent.mismatch < 1 - kTuning.uniform_mean_correlation &&
           recent.strength_change < kTuning.uniform_max_strength_change &&
           std::ranges::all_of(cycles, distinct);
}

float miscountLimit(float bpm) {
    const float ramp = (bpm - kTuning.tachycardia_from_bpm) / kTuning.tachycardia_ramp_bpm;
    return 1 + kTuning.tachycardia_allowance * std::clamp(ramp, 0.0F, 1.0F);
}

float shapeRisk(const Signs& recent, float overdue_s) {
    return kTuning.mismatch_weight * recent.mismatch +
           kTuning.strength_change_weight * recent.strength_change +
           kTuning.weak_evidence_weight * recent.weak_evidence +
           kTuning.missed_beat_weight * recent.missed_beats +
           kTuning.overdue_weight_per_s * std::max(overdue_s, 0.0F);
}

float periodicityOf(const Signs& whole, std::size_t cycles) {
    return -std::log(kTuning.periodicity_mismatch_floor + whole.mismatch) -
           kTuning.periodicity_interval_weight * whole.interval_change -
           kTuning.periodicity_chance_cycles / static_cast<float>(cycles);
}

bool mayBePause(const Cycle& cycle) {
    return cycle.heartbeats > 1 && cycle.length_s > kTuning.pause_min_s;
}

}  // namespace

std::optional<Rate> estimateRate(const Candidates& beats, float end) {
    if (beats.size() < 4) {
        return std::nullopt;
    }
    Cycles cycles;
    listCycles(beats, cycles);
    const auto* const newest_valid = std::ranges::find_if(cycles, &Cycle::valid);
    if (newest_valid == cycles.end()) {
        return std::nullopt;
    }
    countMissedBeats(cycles);
    Signs recent;
    Signs whole;
    averageSigns(cycles, recent, whole);
    const bool uniform = uniformBeats(cycles, recent);
    const bool irregular = uniform && whole.interval_change > kTuning.irregular_interval_change &&
                           whole.mismatch < kTuning.irregular_max_mismatch;
    const float long_bpm =
        meanBpm(cycles, irregular ? kTuning.irregular_averaging_s : kTuning.averaging_s, 4);
    const float short_bpm = irregular ? long_bpm : meanBpm(cycles, kTuning.short_averaging_s, 2);
    const float change = std::abs(std::log(short_bpm / long_bpm));
    const float bpm = change > kTuning.rate_change ? short_bpm : long_bpm;

    const auto overdue_s = [&](const Candidate& last, float at_bpm) {
        return (end - last.at) / kTraceHz - 60 / at_bpm - kTuning.detection_latency_s;
    };
    const float timing_risk = kTuning.interval_change_weight * recent.interval_change +
                              kTuning.rate_change_weight * change;
    const float risk =
        shapeRisk(recent, overdue_s(beats.back(), bpm)) + (uniform ? 0 : timing_risk);
    Rate rate{.bpm = bpm,
              .miscount_margin = miscountLimit(bpm) - risk,
              .valid_cycle_overdue_s = overdue_s(*newest_valid->end, bpm),
              .since_beat_s = (end - beats.back().at) / kTraceHz,
              .pauses = static_cast<int>(std::ranges::count_if(cycles, mayBePause)),
              .periodicity = periodicityOf(whole, cycles.size()),
              .mismatch = whole.mismatch};

    const bool mean_is_sound =
        rate.miscount_margin > 0 && rate.valid_cycle_overdue_s < kTuning.valid_cycle_max_overdue_s;
    const auto run_bpm = irregular ? std::nullopt : steadyRunBpm(cycles);
    if (run_bpm && overdue_s(beats.back(), *run_bpm) < kTuning.run_max_overdue_s &&
        (!mean_is_sound || std::abs(*run_bpm / bpm - 1) > kTuning.rate_change / 2)) {
        rate.bpm = *run_bpm;
        rate.steady_run = true;
    }
    return rate;
}

}  // namespace pulsegate::vitals::ppg
