// What a real radio offers and how it starts out, as its SoapySDR driver has it.
#pragma once

#include <SoapySDR/Types.hpp>
#include <cstddef>
#include <string>
#include <vector>

namespace gr::turbo::virtual_radio {

enum class Agc { none, off, on };

struct Side {
    SoapySDR::Range gains;
    double usual_gain; // the driver's default, at which the level is left as it is
    std::vector<std::string> antennas;
    bool removes_dc;
    std::size_t transfer; // the most samples in one call; 0 if there is no such side
};

struct Profile {
    std::string name; // empty for the virtual radio as itself
    SoapySDR::RangeList rates;
    Side transmitter, receiver;
    Agc agc;
    bool full_duplex, reports_overflow;
    // The defaults of the arguments with these names.
    const char *buffer, *bits, *clock_ppm, *dc;
};

const std::vector<Profile>& profiles();

} // namespace gr::turbo::virtual_radio
