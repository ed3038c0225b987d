#pragma once

#include "station/context.hpp"
#include "station/pacer.hpp"
#include "store/recorder.hpp"
#include "vitals/monitor.hpp"

namespace pulsegate::station {

/// One device's stream within one session. The recorder and the monitor get the very same calls,
/// which is why a rerun gives the live numbers.
class Track final : private vitals::Listener {
public:
    class Owner {
    public:
        virtual ~Owner() = default;
        /// `new_second` is false for a device's reading between two seconds.
        virtual void vitalsChanged(bool new_second) = 0;
    };

    Track(Context& context, const BedVoice& voice, store::Stream stream, Owner& owner);

    /// False if a counting device has restarted or gone back, so that a new track must begin.
    bool continuesAt(const std::optional<Position>& start) const;
    void add(const Block& block);
    void cue(const Cue& told);

    /// Hands the waveform so far to the writer.
    void storeWave();
    /// The same, as a block that can be patched.
    void seal() { recorder_.seal(context_.loop.utcS()); }
    /// Publishes the waveform since the last call, if anyone wants it.
    void publishWave();
    void finish();

    /// On the session's clock.
    const Vitals& vitals() const { return vitals_; }
    double endS() const;
    std::optional<RestBaseline> rest() const { return monitor_.rest(); }
    const store::Stream& stream() const { return stream_; }

private:
    void onBeat(const Beat& beat) override;
    void onSecond(const Vitals& vitals) override;
    void onWindow(const Window& window) override;

    template <typename Value>
    void keep(const Value& value);

    Context& context_;
    const BedVoice& voice_;
    store::Stream stream_;

    Owner& owner_;
    store::Recorder recorder_;
    vitals::Monitor monitor_;
    Vitals vitals_;
    Block wave_;
};

}  // namespace pulsegate::station
