// A SoapySDR device, driver=turbo, whose receiver hears its transmitter.
#include "air.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace gr::turbo::virtual_radio {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr std::size_t transfer = 16384;  // the most samples in one read
constexpr long longest_wait_us = 100000; // so that a flowgraph stops soon
constexpr Seconds shortest_transfer{
    0.004
}; // like a bus, a paced radio delivers in packets

// What a real radio would be set to. The frequency has no effect.
struct Port {
    std::atomic<double> rate{ 1e6 }, frequency{ 0 }, gain{ 0 };
    std::atomic<bool> used{ false };

    double amplitude() const { return std::pow(10.0, gain / 20); }
};

class Device : public SoapySDR::Device
{
public:
    explicit Device(const SoapySDR::Kwargs& arguments)
        : d_settings(arguments), d_air(d_settings)
    {
    }

    std::string getDriverKey() const override { return "turbo"; }
    std::string getHardwareKey() const override { return "virtual radio"; }
    size_t getNumChannels(int) const override { return 1; }
    bool getFullDuplex(int, size_t) const override { return true; }
    bool hasDCOffsetMode(int, size_t) const override
    {
        return true;
    } // GRC's blocks insist

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { { 1, 1e9 } };
    }
    double getSampleRate(int direction, size_t) const override
    {
        return d_ports[direction].rate;
    }
    void setSampleRate(int direction, size_t, double rate) override
    {
        d_ports[direction].rate = rate;
        d_ports[direction].used = true;
    }

    SoapySDR::RangeList getFrequencyRange(int, size_t) const override
    {
        return { { 0, 1e12 } };
    }
    double getFrequency(int direction, size_t) const override
    {
        return d_ports[direction].frequency;
    }
    void setFrequency(int direction,
                      size_t,
                      double frequency,
                      const SoapySDR::Kwargs&) override
    {
        d_ports[direction].frequency = frequency;
    }

    SoapySDR::Range getGainRange(int, size_t) const override { return { -100, 100 }; }
    double getGain(int direction, size_t) const override
    {
        return d_ports[direction].gain;
    }
    void setGain(int direction, size_t, double gain) override
    {
        d_ports[direction].gain = gain;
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
    size_t getStreamMTU(SoapySDR::Stream*) const override { return transfer; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string& format,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::invalid_argument("the virtual radio's format must be CF32, not " +
                                        format);
        d_ports[direction].used = true;
        return reinterpret_cast<SoapySDR::Stream*>(&d_ports[direction]);
    }

    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (reinterpret_cast<Port*>(stream) == &d_ports[SOAPY_SDR_RX])
            d_heard_until = Clock::now();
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
        count = std::min(count, transfer);
        if (!d_ports[SOAPY_SDR_RX].used) { // nobody listens
            if (d_settings.paced)
                std::this_thread::sleep_for(Seconds(count / d_ports[SOAPY_SDR_TX].rate));
            return static_cast<int>(count);
        }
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
        count = std::min(count, transfer);
        return d_settings.paced ? read_by_clock(samples, count)
                                : read_in_step(samples, count, timeout_us);
    }

private:
    int read_in_step(Sample* samples, std::size_t count, long timeout_us)
    {
        std::size_t done = receive(samples, count);
        if (done == 0) {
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
        std::this_thread::sleep_until(d_heard_until + shortest_transfer);
        const auto due = static_cast<std::size_t>(
            Seconds(Clock::now() - d_heard_until).count() * rate);
        const bool overflow = due > d_settings.buffer;
        count = overflow ? d_settings.buffer : std::min(count, due);
        for (std::size_t done = 0; true; transmit(true)) {
            done += overflow ? d_air.skip(count - done)
                             : receive(samples + done, count - done);
            if (done == count)
                break;
        }
        d_heard_until += Seconds(static_cast<double>(overflow ? due : count) / rate);
        d_changed.notify_all();
        if (count == 0)
            std::this_thread::sleep_for(shortest_transfer);
        return overflow ? SOAPY_SDR_OVERFLOW
               : count  ? static_cast<int>(count)
                        : SOAPY_SDR_TIMEOUT;
    }

    std::size_t receive(Sample* samples, std::size_t most)
    {
        return d_air.receive(samples, most, d_ports[SOAPY_SDR_RX].amplitude());
    }

    // Puts a block on the air. With `or_silence`, zeros stand in for samples that come
    // too late.
    bool transmit(bool or_silence)
    {
        std::array<Sample, Air::block> samples{};
        {
            const std::lock_guard lock(d_mutex);
            if (d_queue.size() < samples.size() && !or_silence)
                return false;
            const auto count =
                static_cast<std::ptrdiff_t>(std::min(d_queue.size(), samples.size()));
            std::copy_n(d_queue.begin(), count, samples.begin());
            d_queue.erase(d_queue.begin(), d_queue.begin() + count);
        }
        d_air.send(samples.data(), d_ports[SOAPY_SDR_TX].amplitude());
        return true;
    }

    template <class Condition>
    void wait(std::unique_lock<std::mutex>& lock, long timeout_us, Condition condition)
    {
        const std::chrono::microseconds longest(std::min(timeout_us, longest_wait_us));
        d_changed.wait_for(lock, longest, condition);
    }

    const Settings d_settings;
    std::array<Port, 2> d_ports; // by direction

    std::mutex d_mutex; // guards the queue
    std::condition_variable d_changed;
    std::deque<Sample> d_queue;

    Air d_air; // this and the time belong to the receiver's thread
    std::chrono::time_point<Clock, Seconds> d_heard_until;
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
    return new Device(arguments);
}

const SoapySDR::Registry registry("turbo", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::turbo::virtual_radio
