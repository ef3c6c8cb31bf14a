// Everything between the virtual radio's two converters.
#pragma once

#include "settings.h"

#include <cstdint>
#include <random>

namespace gr::turbo::virtual_radio {

using Sample = std::complex<float>;

// In order: multipath, delay and clock offset, frequency offset, noise, gain, DC offset
// and the converter. What comes out does not depend on how the stream is cut into pieces.
class Air
{
public:
    // Samples are sent in blocks of this many, within which the paths' gains stand still.
    static constexpr std::size_t block = 64;

    explicit Air(const Settings& settings);

    void send(const Sample* samples, double gain);
    // Fills `samples` as far as enough has been sent, and returns how far that is.
    std::size_t receive(Sample* samples, std::size_t most, double gain);
    // Lets time pass without a receiver, as far as enough has been sent.
    std::size_t skip(std::size_t most);

private:
    bool can_receive() const;
    Sample interpolate() const;
    Sample convert(Sample sample) const;
    void advance();
    void forget();

    const Settings d_settings;
    std::vector<float>
        d_filters; // a row for each fraction of a sample; every tap stands twice
    std::vector<std::complex<double>> d_gains, d_turns; // of each path, now and per block
    std::vector<Sample> d_sent; // the latest, back to the longest echo
    std::vector<Sample> d_arrived;
    std::size_t d_next = 0; // the first of d_arrived under the interpolator
    double d_fraction;
    std::complex<double> d_carrier;
    const std::complex<double> d_carrier_turn;
    std::mt19937_64 d_random;
};

} // namespace gr::turbo::virtual_radio
