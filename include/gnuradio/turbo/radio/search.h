#pragma once

#include <gnuradio/turbo/radio/fft.h>
#include <array>
#include <optional>

namespace gr::turbo::radio {

//! Over so many neighbouring delays, in symbols, the energy of echoes is gathered.
constexpr std::array<size_t, 3> echo_widths = { 2, 16, 128 };

//! A correlation with the first `length` symbols of a preamble.
struct correlation {
    size_t length;
    std::vector<int> shifts;         //!< the frequency offsets, in bins of a block
    std::array<float, 3> thresholds; //!< for each width, where noise gives 1 a delay
};

struct preamble_peak {
    float strength;  //!< 1 at the threshold
    size_t lag;      //!< in symbols
    size_t earliest; //!< of the lags that it was chosen from
    int shift;
    bool mirrored; //!< it was found with I and Q swapped
};

//! Looks for a preamble in blocks of `symbols` symbols, at two samples each.
//!
//! Correlations are taken at the symbol rate and divided by the energy under them, so
//! false alarms do not depend on the level. A short screen, which needs fewer offsets,
//! chooses the offsets at which the `whole` preamble is tried. Of the `screens`, the
//! first serves in white noise, and the last where there is some signal.
class preamble_search
{
public:
    //! lags: the delays that are tested, a multiple of the largest width.
    //! spread: peaks within so many symbols of the first are echoes of one preamble.
    preamble_search(const std::vector<sample>& preamble,
                    size_t symbols,
                    size_t lags,
                    size_t spread,
                    const correlation& whole,
                    const std::vector<correlation>& screens);

    size_t block_size() const { return 2 * d_symbols; }

    //! The first preamble in a block, if it starts `spread` before the last delay.
    //! A clear one at the `likely` shift is taken without trying all the others.
    std::optional<preamble_peak> operator()(const sample* block,
                                            std::optional<int> likely) const;

private:
    struct stage : correlation {
        fft_buffer spectrum; // conjugated, with its lowest frequency first
    };
    class block_spectrum;

    stage prepared(const correlation& plan, const std::vector<sample>& preamble) const;
    std::optional<preamble_peak>
    first_peak(const fft_buffer& block, std::optional<int> likely, bool with_care) const;
    std::optional<preamble_peak> first_at(block_spectrum& spectrum,
                                          const std::vector<int>& shifts) const;

    size_t d_symbols, d_lags, d_spread;
    fft d_to_bins, d_to_delays;
    stage d_whole;
    bool d_is_real; // the preamble is then its own mirror image
    std::vector<stage> d_screens;
};

} // namespace gr::turbo::radio
