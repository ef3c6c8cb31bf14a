#include <gnuradio/turbo/mapping.h>

#include <gnuradio/turbo/kernels/mapping.h>

#include "bits.h"

namespace gr::turbo {
namespace {

size_t label_bits(size_t labels)
{
    for (size_t bits = 1; bits <= 16; bits++)
        if (labels == size_t{ 1 } << bits)
            return bits;
    throw std::invalid_argument(
        "points must give a number of labels that is a power of two, not " +
        std::to_string(labels));
}

float checked_noise_var(double noise_var)
{
    if (!(noise_var >= 0))
        throw std::invalid_argument("noise_var must be zero or more, not " +
                                    std::to_string(noise_var));
    return std::min(noise_var, 1e35);
}

ports demapper_inputs(size_t symbols, size_t bits, bool gains)
{
    ports in = { port_of<gr_complex>("samples", symbols) };
    if (gains)
        in.push_back(port_of<gr_complex>("gains", symbols));
    in.push_back(port_of<float>("prior", symbols * bits, true));
    return in;
}

class mapper : public frame_block
{
public:
    mapper(std::vector<gr_complex> points, int symbols)
        : frame_block("mapper",
                      { port_of<uint8_t>("bits", symbols * label_bits(points.size())) },
                      { port_of<gr_complex>("symbols", symbols) }),
          d_points(std::move(points)), d_bits(label_bits(d_points.size())),
          d_symbols(symbols)
    {
    }

private:
    void process(int frames,
                 const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out,
                 const pmt::pmt_t&) override
    {
        const size_t count = frames * d_symbols * d_bits;
        auto* symbols = static_cast<gr_complex*>(out[0]);
        kernels::map_labels(
            checked_bits(in[0], count), count, d_points.data(), d_bits, symbols);
    }

    const std::vector<gr_complex> d_points;
    const size_t d_bits, d_symbols;
};

} // namespace

frame_block::sptr make_mapper(std::vector<gr_complex> points, int symbols)
{
    return gnuradio::make_block_sptr<mapper>(std::move(points), symbols);
}

soft_demapper::soft_demapper(std::vector<gr_complex> points,
                             std::vector<int32_t> point_of_label,
                             int symbols,
                             bool gains,
                             kernels::metric kind)
    : frame_block(
          "soft_demapper",
          demapper_inputs(symbols, label_bits(point_of_label.size()), gains),
          { port_of<float>("extrinsic", symbols * label_bits(point_of_label.size())) }),
      d_points(std::move(points)), d_point_of_label(std::move(point_of_label)),
      d_bits(label_bits(d_point_of_label.size())), d_symbols(symbols), d_gains(gains),
      d_metric(kind)
{
    for (const size_t point : d_point_of_label)
        if (point >= d_points.size())
            throw std::invalid_argument("point_of_label must index the points, not be " +
                                        std::to_string(int(point)));
}

void soft_demapper::set_noise_var(std::optional<double> noise_var)
{
    d_given_noise_var = noise_var ? checked_noise_var(*noise_var) : unknown;
}

void soft_demapper::process(int frames,
                            const gr_vector_const_void_star& in,
                            const gr_vector_void_star& out,
                            const pmt::pmt_t& fields)
{
    if (fields) {
        const auto tagged = pmt::dict_ref(fields, pmt::intern("noise_var"), pmt::PMT_NIL);
        if (!pmt::is_null(tagged)) // NaN passes, and erases the frame
            d_tagged_noise_var = pmt::to_double(tagged);
    }
    float noise_var = d_given_noise_var;
    if (noise_var < 0)
        noise_var = d_tagged_noise_var;
    if (noise_var < 0)
        throw std::invalid_argument(
            "noise_var must be given, since the frames' tags do not carry it");
    const auto* gains = d_gains ? static_cast<const gr_complex*>(in[1]) : nullptr;
    kernels::demap({ d_points.data(), d_points.size(), d_point_of_label.data(), d_bits },
                   d_metric,
                   { static_cast<const gr_complex*>(in[0]),
                     gains,
                     &noise_var,
                     false,
                     frames * d_symbols },
                   static_cast<const float*>(in.back()),
                   static_cast<float*>(out[0]));
}

} // namespace gr::turbo
