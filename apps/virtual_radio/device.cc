// A SoapySDR device, driver=turbo, whose receiver hears its transmitter.
#include "air.h"
#include "controls.h"
#include "player.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <fstream>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>

namespace gr::turbo::virtual_radio {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr long longest_wait_us = 100000; // so that a flowgraph stops soon
constexpr Seconds shortest_transfer{
    0.004
}; // like a bus, a paced radio delivers in packets

constexpr std::size_t agc_span = 1024; // samples between two steps of the gain control

class Device : public Controls
{
public:
    explicit Device(const Settings& settings)
        : Controls(*settings.profile), d_settings(settings)
    {
        d_ports[SOAPY_SDR_TX].frequency = settings.frequency;
        if (!settings.play.empty())
            d_player.emplace(settings.play);
    }

    std::vector<std::string> getStreamFormats(int, size_t) const override
    {
        return { SOAPY_SDR_CF32 };
    }
    std::string getNativeStreamFormat(int, size_t, double& full_scale) const override
    {
        full_scale = 1;
        return SOAPY_SDR_CF32;
    }
    size_t getStreamMTU(SoapySDR::Stream* stream) const override
    {
        return side(direction_of(stream)).transfer;
    }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string& format,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::invalid_argument("the virtual radio's format must be CF32, not " +
                                        format);
        if (d_settings.fail == "setup")
            throw std::runtime_error("the stream cannot be set up");
        if (direction == SOAPY_SDR_TX && !d_settings.tap.empty()) {
            d_tap = std::ofstream(d_settings.tap, std::ios::binary | std::ios::app);
            if (!d_tap)
                throw std::invalid_argument("tap must be a file that can be written");
        }
        d_ports[direction].used = true;
        return reinterpret_cast<SoapySDR::Stream*>(&d_ports[direction]);
    }

    // As in real radios, what is still in the transmitter's queue is lost.
    void closeStream(SoapySDR::Stream* stream) override
    {
        if (direction_of(stream) == SOAPY_SDR_TX && !d_ports[SOAPY_SDR_RX].used) {
            radiate();
            d_queue.clear();
            d_tap.close();
        }
    }

    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (const double rate = d_ports[SOAPY_SDR_RX].rate;
            direction_of(stream) == SOAPY_SDR_RX &&
            rate != std::exchange(d_air_rate, rate))
            d_air.emplace(d_settings.at_rate(rate));
        (direction_of(stream) == SOAPY_SDR_RX ? d_heard_until : d_sent_until) =
            Clock::now();
        return 0;
    }
    int deactivateStream(SoapySDR::Stream*, int, long long) override { return 0; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int&,
                    long long,
                    long timeout_us) override
    {
        if (d_settings.fail == "write")
            return timed_out(timeout_us);
        count = std::min(count, d_profile.transmitter.transfer);
        if (!d_ports[SOAPY_SDR_RX].used)
            for (radiate(); d_queue.size() >= d_settings.buffer; radiate())
                std::this_thread::sleep_for(shortest_transfer);
        std::unique_lock lock(d_mutex);
        // GNU Radio's sink warns of every timeout, and waiting for a slow receiver is no
        // fault.
        wait(lock, timeout_us, [this] { return d_queue.size() < d_settings.buffer; });
        count = std::min(count, d_settings.buffer - d_queue.size());
        const auto* samples = static_cast<const Sample*>(buffers[0]);
        d_queue.insert(d_queue.end(), samples, samples + count);
        d_changed.notify_all();
        return static_cast<int>(count);
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t count,
                   int& flags,
                   long long&,
                   long timeout_us) override
    {
        flags = 0;
        auto* samples = static_cast<Sample*>(buffers[0]);
        if (d_settings.fail == "read")
            return timed_out(timeout_us);
        count = std::min(count, d_profile.receiver.transfer);
        d_air->detune(detuning());
        return d_settings.paced ? read_by_clock(samples, count)
                                : read_in_step(samples, count, timeout_us);
    }

private:
    int direction_of(SoapySDR::Stream* stream) const
    {
        return static_cast<int>(reinterpret_cast<const Port*>(stream) - d_ports.data());
    }

    static int timed_out(long timeout_us)
    {
        std::this_thread::sleep_for(
            std::chrono::microseconds(std::min(timeout_us, longest_wait_us)));
        return SOAPY_SDR_TIMEOUT;
    }

    // While nobody listens, the queue empties by the clock; in plain lockstep, at once.
    void radiate()
    {
        const std::lock_guard lock(d_mutex);
        const double rate = d_ports[SOAPY_SDR_TX].rate;
        const auto now = Clock::now();
        std::size_t count = d_queue.size();
        if (d_settings.paced || !d_profile.name.empty())
            count = std::min(
                count,
                static_cast<std::size_t>(Seconds(now - d_sent_until).count() * rate));
        d_sent_until += Seconds(static_cast<double>(count) / rate);
        const auto end = d_queue.begin() + static_cast<std::ptrdiff_t>(count);
        if (d_tap.is_open()) {
            const std::vector<Sample> sent(d_queue.begin(), end);
            d_tap.write(reinterpret_cast<const char*>(sent.data()),
                        static_cast<std::streamsize>(count * sizeof(Sample)));
        }
        d_queue.erase(d_queue.begin(), end);
        if (d_queue.empty())
            d_sent_until = now;
    }

    int read_in_step(Sample* samples, std::size_t count, long timeout_us)
    {
        std::size_t done = receive(samples, count);
        if (done == 0 && !d_player) {
            std::unique_lock lock(d_mutex);
            wait(lock, timeout_us, [this] { return d_queue.size() >= Air::block; });
        }
        while (done < count && transmit(false))
            done += receive(samples + done, count - done);
        d_changed.notify_all();
        return done ? static_cast<int>(done) : SOAPY_SDR_TIMEOUT;
    }

    int read_by_clock(Sample* samples, std::size_t count)
    {
        const double rate = d_ports[SOAPY_SDR_RX].rate;
        const Seconds half_full{ 0.5 * static_cast<double>(d_settings.buffer) / rate };
        std::this_thread::sleep_until(d_heard_until +
                                      std::min(shortest_transfer, half_full));
        const auto due = static_cast<std::size_t>(
            Seconds(Clock::now() - d_heard_until).count() * rate);
        const bool overflow = due > d_settings.buffer;
        count = overflow ? d_settings.buffer : std::min(count, due);
        for (std::size_t done = 0; true; transmit(true)) {
            done += overflow ? d_air->skip(count - done)
                             : receive(samples + done, count - done);
            if (done == count)
                break;
        }
        d_heard_until += Seconds(static_cast<double>(overflow ? due : count) / rate);
        d_changed.notify_all();
        if (count == 0)
            std::this_thread::sleep_for(shortest_transfer);
        if (overflow)
            return d_profile.reports_overflow ? SOAPY_SDR_OVERFLOW : SOAPY_SDR_TIMEOUT;
        return count ? static_cast<int>(count) : SOAPY_SDR_TIMEOUT;
    }

    std::size_t receive(Sample* samples, std::size_t most)
    {
        if (!d_agc)
            return d_air->receive(samples, most, amplitude(SOAPY_SDR_RX));
        // The gain hunts, in steps of 3 dB, for a level of a quarter of full scale.
        const std::size_t count = d_air->receive(samples, most, d_agc_gain);
        for (std::size_t at = 0; at < count; at++) {
            d_agc_energy += std::norm(samples[at]);
            if (++d_agc_count == agc_span) {
                const double step = std::sqrt(16 * d_agc_energy > agc_span ? 0.5 : 2);
                d_agc_gain = std::clamp(d_agc_gain * step, 1e-3, 1e3);
                d_agc_energy = 0, d_agc_count = 0;
            }
        }
        return count;
    }

    // Puts a block on the air. With `or_silence`, zeros stand in for samples that come
    // too late.
    bool transmit(bool or_silence)
    {
        std::array<Sample, Air::block> samples{};
        if (d_player) {
            d_player->read(samples.data(), samples.size());
            d_air->send(samples.data(), 1);
            return true;
        }
        {
            const std::lock_guard lock(d_mutex);
            if (d_queue.size() < samples.size() && !or_silence)
                return false;
            const auto count =
                static_cast<std::ptrdiff_t>(std::min(d_queue.size(), samples.size()));
            std::copy_n(d_queue.begin(), count, samples.begin());
            d_queue.erase(d_queue.begin(), d_queue.begin() + count);
        }
        d_air->send(samples.data(), d_profile.full_duplex ? amplitude(SOAPY_SDR_TX) : 0);
        return true;
    }

    template <class Condition>
    void wait(std::unique_lock<std::mutex>& lock, long timeout_us, Condition condition)
    {
        const std::chrono::microseconds longest(std::min(timeout_us, longest_wait_us));
        d_changed.wait_for(lock, longest, condition);
    }

    const Settings d_settings;

    std::mutex d_mutex; // guards the queue
    std::condition_variable d_changed;
    std::deque<Sample> d_queue;

    // These belong to the transmitter's thread.
    std::ofstream d_tap;
    std::chrono::time_point<Clock, Seconds> d_sent_until;

    // These belong to the receiver's thread.
    std::optional<Air> d_air;
    double d_air_rate = 0;
    std::optional<Player> d_player;
    std::chrono::time_point<Clock, Seconds> d_heard_until;
    double d_agc_gain = 1, d_agc_energy = 0;
    std::size_t d_agc_count = 0;
};

// It is never found by a search. A sink and a source with equal arguments share one
// device.
SoapySDR::KwargsList find(const SoapySDR::Kwargs& arguments)
{
    if (arguments.count("driver") == 0)
        return {};
    return { arguments };
}

SoapySDR::Device* make(const SoapySDR::Kwargs& arguments)
{
    return new Device(Settings(arguments));
}

const SoapySDR::Registry registry("turbo", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::turbo::virtual_radio
