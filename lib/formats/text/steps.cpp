#include "formats/text/steps.hpp"

#include <algorithm>
#include <bit>
#include <limits>

namespace pulsegate::formats::text {
namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();

}  // namespace

void Steps::add(double ticks, std::uint64_t line) {
    if (rows_++ == 0) {
        first_ = last_ = latest_ = ticks;
        return;
    }
    ++rows_since_step_;
    backward_count_ += ticks < last_ ? 1 : 0;
    forward_count_ += ticks > last_ ? 1 : 0;
    last_ = ticks;
    const double step = ticks - latest_;
    if (-step > backward_.step) {
        backward_ = {-step, line};
    }
    if (step > forward_.step) {
        forward_ = {step, line};
    }
    if (step > 0) {
        // The file may have begun part of the way through its first bunch of rows.
        if (latest_ != first_ || rows_since_step_ == 1) {
            Bin& bin = bins_[std::bit_cast<std::uint64_t>(step) >> 46U];
            bin = {bin.count + 1, bin.rows + rows_since_step_, bin.sum + step};
        }
        latest_ = ticks;
        rows_since_step_ = 0;
    }
}

Steps::Bin Steps::between(double above, double up_to) const {
    Bin all;
    for (const auto& [key, bin] : bins_) {
        if (bin.mean() > above && bin.mean() <= up_to) {
            all = {all.count + bin.count, all.rows + bin.rows, all.sum + bin.sum};
        }
    }
    return all;
}

double Steps::quantile(double share, double above) const {
    const Bin all = between(above, kEndless);
    double left = share * static_cast<double>(all.count - 1);
    for (const auto& [key, bin] : bins_) {
        left -= bin.mean() > above ? static_cast<double>(bin.count) : 0;
        if (left < 0) {
            return bin.mean();
        }
    }
    return 0;
}

Cadence Steps::cadence(double lateness) const {
    if (bins_.empty()) {
        return {};
    }
    Cadence cadence{.usual_step = quantile(0.95)};
    // Long steps that come every few rows and take most of the time lie between packets.
    constexpr std::uint64_t kMostRowsInPacket = 300;
    const Bin usual = between(0, 3 * cadence.usual_step);
    const Bin longer = between(3 * cadence.usual_step, kEndless);
    if (longer.count >= 4 && usual.rows < kMostRowsInPacket * longer.count &&
        quantile(0.5, 3 * cadence.usual_step) * static_cast<double>(longer.count) > usual.sum) {
        cadence.usual_step = quantile(0.8, 3 * cadence.usual_step);
    }
    const Bin rough = between(0, 3 * cadence.usual_step);
    const Bin brief = between(0, 0.25 * rough.sum / static_cast<double>(rough.rows));
    cadence.bunched = (rough.rows - rough.count + brief.count) * 50 > rough.rows;
    // Only a steady clock can show that a single row or packet is lost.
    const bool steady =
        cadence.usual_step < 1.3 * quantile(0.05, cadence.bunched ? cadence.usual_step / 4 : 0);
    cadence.gap_step = (steady ? 1.7 : 3) * cadence.usual_step;
    if (cadence.bunched) {
        cadence.gap_step = std::max(cadence.gap_step, cadence.usual_step + lateness);
    }
    const Bin kept = between(0, cadence.gap_step);
    cadence.span = kept.sum;
    // The bunch that ends each run of rows has no step after it to share.
    const auto runs = static_cast<double>(1 + between(cadence.gap_step, kEndless).count);
    const double rows_in_bunch =
        static_cast<double>(brief.rows) / (static_cast<double>(kept.count - brief.count) + runs);
    cadence.period = kept.sum / (static_cast<double>(kept.rows) - runs * rows_in_bunch);
    return cadence;
}

}  // namespace pulsegate::formats::text
