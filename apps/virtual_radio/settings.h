// The virtual radio's device arguments. docs/radio.md describes them.
#pragma once

#include "profile.h"

#include <SoapySDR/Types.hpp>
#include <complex>
#include <cstddef>
#include <vector>

namespace gr::turbo::virtual_radio {

struct Path {
    std::size_t delay; // samples
    std::complex<double> gain;
    double shift; // cycles a sample
};

struct Settings {
    // Throws std::invalid_argument for an unknown key or a value out of range.
    explicit Settings(const SoapySDR::Kwargs& arguments);

    const Profile* profile;
    std::vector<Path> paths;
    double delay;            // samples
    double clock_ppm;        // the receiver's clock is faster by this
    double frequency_offset; // cycles a sample
    double phase;            // radians
    double gain;             // of signal and noise
    double noise_var;
    std::complex<double> dc;
    int bits; // of the converter; 0 for none
    unsigned seed;
    bool paced; // by the wall clock; otherwise the receiver waits for the transmitter
    std::size_t buffer; // samples, in each direction
    std::string fail;   // "setup", "write", "read" or empty
    std::string tap;    // a file for what is transmitted while nobody listens
};

} // namespace gr::turbo::virtual_radio
