#include "store/patch.hpp"

#include <algorithm>

#include "store/block_codec.hpp"
#include "store/write.hpp"

namespace pulsegate::store {
namespace {

// A row is written within this time of the block that holds its second.
constexpr double kRowLagS = 120;

/// Copies a block, with the late frames in place of its gaps.
struct Mender {
    void frame(std::span<const std::int32_t> counts) {
        mended.frame(counts);
        ++at;
    }
    void gap(std::uint64_t frames) {
        const std::size_t width = mended.channelCount();
        const std::uint64_t end = at + frames;
        const std::uint64_t fill_begin = std::clamp(late_first, at, end);
        const std::uint64_t fill_end =
            std::clamp<std::uint64_t>(late_first + late.size() / width, at, end);
        keepGap(fill_begin);
        for (; at < fill_end; ++at) {
            mended.frame(late.subspan((at - late_first) * width, width));
        }
        keepGap(end);
        if (fill_begin < fill_end && !filled.empty() && filled.back().end == fill_begin) {
            filled.back().end = fill_end;
        } else if (fill_begin < fill_end) {
            filled.push_back({fill_begin, fill_end});
        }
    }
    void keepGap(std::uint64_t until) {
        if (until > at) {
            mended.gap(until - at);
            at = until;
        }
    }
    void reading(const Reading& values) { mended.reading(values); }
    void interval(float interval_ms, bool follows_last) {
        mended.interval(interval_ms, follows_last);
    }
    void cue(const Cue& told) { mended.cue(told); }

    std::uint64_t late_first;
    std::span<const std::int32_t> late;
    Block mended;
    std::uint64_t at = 0;
    std::vector<FrameRange> filled;
};

}  // namespace

std::uint64_t sealedFrames(Database& database, Id stream_id) {
    return database.integer(
        "SELECT first_frame + frames FROM waveform WHERE stream_id = ? ORDER BY piece DESC LIMIT 1",
        stream_id);
}

std::vector<FrameRange> patchWaveform(Database& database, const Stream& stream,
                                      std::uint64_t first_frame,
                                      std::span<const std::int32_t> counts) {
    const std::size_t width = stream.info.channel_count;
    const std::uint64_t end_frame = first_frame + counts.size() / width;
    Mender mender{first_frame, counts, Block(width)};
    std::vector<Waveform> changed;
    for (Query row =
             database.query("SELECT piece, utc, first_frame, data FROM waveform WHERE stream_id = "
                            "? AND missing_frames > 0 "
                            "AND first_frame + frames > ? AND first_frame < ? ORDER BY piece",
                            stream.id, first_frame, end_frame);
         row.next();) {
        mender.at = row.integer(2);
        mender.mended.clear();
        try {
            decodeBlock(row.blob(3)).play(mender);
        } catch (const StoreError&) {
            continue;  // the other blocks can still be mended
        }
        changed.push_back({stream.id, row.integer(0), true, row.real(1),
                           static_cast<std::uint64_t>(row.integer(2)), mender.mended});
    }
    if (const std::uint64_t sealed = sealedFrames(database, stream.id); end_frame > sealed) {
        mender.at = sealed;
        mender.mended.clear();
        mender.gap(end_frame - sealed);
        changed.push_back(
            {stream.id,
             database.integer("SELECT max(piece) FROM waveform WHERE stream_id = ?", stream.id) + 1,
             true, stream.utc + static_cast<double>(end_frame) / stream.info.rate_hz, sealed,
             mender.mended});
    }
    for (Waveform& waveform : changed) {
        write(database, std::move(waveform));
    }
    return mender.filled;
}

void eraseResults(Database& database, const Stream& stream, FrameRange range) {
    Query written = database.query(
        "SELECT min(utc), max(utc) FROM waveform WHERE stream_id = ? AND first_frame + frames >= ? "
        "AND first_frame <= ?",
        stream.id, range.begin, range.end);
    written.next();
    for (const std::string table : {"vitals", "beats"}) {
        database.run(
            "DELETE FROM " + table +
                " WHERE utc BETWEEN ? AND ? AND stream_id = ? AND t_s > ? AND t_s <= ?",
            std::min(written.real(0), stream.utcAt(stream.sessionS(range.begin))) - kRowLagS,
            written.real(1) + kRowLagS, stream.id, stream.sessionS(range.begin),
            stream.sessionS(range.end));
    }
}

}  // namespace pulsegate::store
