#pragma once

#include <gnuradio/turbo/radio/sample_queue.h>

namespace gr::turbo::radio {

//! Cuts tones and strong neighbours out of a stream. Gaps stay gaps.
//!
//! It looks at spectra under half-overlapping Hann windows, and subtracts the bins that
//! it objects to. So a stream without any passes untouched.
class excisor
{
public:
    //! size: of a spectrum; a multiple of 256.
    //! edge, leeway: in cycles a sample; of the signal, which may lie so far off centre.
    //! least_share: of the channel's power, below which a line may be the signal's own.
    //! spares_dc: a DC offset does not count as a tone.
    excisor(size_t size, double edge, double leeway, float least_share, bool spares_dc);

    //! Moves what is complete from `waiting` to `out`; after the `last`, all the rest.
    void operator()(bool last, sample_queue& out);

    sample_queue waiting;

    bool has_cut_lately() const { return d_calm < 4; }

    size_t spectra = 0, notched = 0, filtered = 0; //!< so far

private:
    bool fit_slow_tone(const sample* in);
    bool choose_bins(const sample* in);
    bool filter_neighbours(float& inside);
    void measure_prominence();
    void forget_dc_step();
    bool is_tone(size_t bin) const;
    bool notch_tones(float channel_power);

    const size_t d_size, d_hop;
    const double d_edge, d_leeway;
    const float d_least_share;
    const bool d_spares_dc;
    const fft d_forward, d_inverse;
    std::vector<float> d_window, d_outside; // the channel filter's attenuation
    std::vector<float> d_power, d_bands;
    std::vector<float> d_prominence; // of each bin over its surroundings, lately
    std::vector<float> d_cut;        // the share of each bin that is taken out
    fft_buffer d_samples, d_bins;
    std::vector<sample> d_overlap;
    std::vector<sample> d_slow; // a tone too near the centre for a notch
    sample d_dc;                // the offset before such a tone came
    size_t d_calm = 4;          // spectra in a row from which nothing was cut
};

} // namespace gr::turbo::radio
