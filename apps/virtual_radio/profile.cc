#include "profile.h"

namespace gr::turbo::virtual_radio {
namespace {

// Single rates, as a driver lists them.
template <class Rate>
SoapySDR::RangeList listed(int first, int last, Rate rate)
{
    SoapySDR::RangeList rates;
    for (int at = first; at <= last; at++)
        rates.emplace_back(rate(at), rate(at));
    return rates;
}

} // namespace

const std::vector<Profile>& profiles()
{
    // clang-format off
    static const std::vector<Profile> all = {
        { "", { { 1, 1e9 } },
          { { -100, 100 }, 0, {}, true, 16384 },
          { { -100, 100 }, 0, {}, true, 16384 },
          Agc::none, true, true, "1048576", "12", "0", "0" },
        { "lime", { { 0.1e6, 61.44e6 } },
          { { -12, 64 }, 0, { "BAND1", "BAND2" }, false, 2040 },
          { { -12, 61 }, 32, { "LNAL", "LNAH", "LNAW" }, true, 2040 },
          Agc::none, true, false, "4194304", "12", "2", "0.002:0.001" },
        { "hackrf", listed(1, 20, [](int at) { return 1e6 * at; }),
          { { 0, 61 }, 0, { "TX/RX" }, false, 131072 },
          { { 0, 116 }, 0, { "TX/RX" }, false, 131072 },
          Agc::none, false, true, "1966080", "8", "20", "0.06:-0.04" },
        { "pluto", listed(0, 10, [](int at) { return at ? 1e6 * at : 65105; }),
          { { 0, 89 }, 79, { "A" }, false, 4096 },
          { { 0, 73 }, 0, { "A_BALANCED" }, false, 32768 },
          Agc::off, true, false, "16384", "12", "25", "0.002:0.001" },
        { "bladerf", { { 0.521e6, 61.44e6 } },
          { { -23.75, 66 }, 56, { "TX" }, false, 4096 },
          { { -16, 60 }, 0, { "RX" }, false, 4096 },
          Agc::on, true, true, "131072", "12", "1", "0.002:0.001" },
        { "b200", listed(1, 256, [](int at) { return 16e6 / (257 - at); }),
          { { 0, 89.75 }, 0, { "TX/RX" }, false, 2040 },
          { { 0, 76 }, 0, { "RX2", "TX/RX" }, true, 2040 },
          Agc::off, true, true, "32768", "12", "2", "0.002:0.001" },
        { "rtlsdr", { { 225001, 300000 }, { 900001, 3200000 } },
          { {}, 0, {}, false, 0 },
          { { 0, 49.6 }, 0, { "RX" }, false, 131072 },
          Agc::on, false, true, "1966080", "8", "50", "0.002:0.001" },
    };
    // clang-format on
    return all;
}

} // namespace gr::turbo::virtual_radio
