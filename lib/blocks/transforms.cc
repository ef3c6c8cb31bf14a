#include <gnuradio/turbo/transforms.h>

#include <gnuradio/turbo/kernels/gather.h>
#include <gnuradio/turbo/kernels/walsh.h>

#include <stdexcept>

namespace gr::turbo {
namespace {

class reordering : public frame_block
{
public:
    reordering(const std::string& name,
               int in_length,
               std::vector<int32_t> index,
               std::string fill)
        : frame_block(name,
                      { { "in", int(fill.size()), in_length } },
                      { { "out", int(fill.size()), int(index.size()) } }),
          d_in_length(in_length), d_index(std::move(index)), d_fill(std::move(fill))
    {
    }

private:
    void process(int frames,
                 const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out,
                 const pmt::pmt_t&) override
    {
        const size_t size = d_fill.size();
        for (int frame = 0; frame < frames; frame++)
            kernels::gather(static_cast<const char*>(in[0]) + frame * d_in_length * size,
                            d_in_length,
                            d_index.data(),
                            d_index.size(),
                            size,
                            d_fill.data(),
                            static_cast<char*>(out[0]) + frame * d_index.size() * size);
    }

    const size_t d_in_length;
    const std::vector<int32_t> d_index;
    const std::string d_fill;
};

class walsh_transform : public frame_block
{
public:
    walsh_transform(const std::string& name, int length, int frame_length)
        : frame_block(name,
                      { port_of<gr_complex>("in", frame_length) },
                      { port_of<gr_complex>("out", frame_length) }),
          d_length(length), d_blocks(frame_length / length)
    {
    }

private:
    void process(int frames,
                 const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out,
                 const pmt::pmt_t&) override
    {
        kernels::walsh(static_cast<const gr_complex*>(in[0]),
                       static_cast<gr_complex*>(out[0]),
                       d_length,
                       frames * d_blocks);
    }

    const size_t d_length, d_blocks;
};

} // namespace

frame_block::sptr make_reordering(const std::string& name,
                                  int in_length,
                                  std::vector<int32_t> index,
                                  std::string fill)
{
    return gnuradio::make_block_sptr<reordering>(
        name, in_length, std::move(index), std::move(fill));
}

frame_block::sptr
make_walsh_transform(const std::string& name, int length, int frame_length)
{
    if (length < 1 || length & (length - 1) || frame_length % length)
        throw std::invalid_argument(
            "length must be a power of two that divides the frame, not " +
            std::to_string(length));
    return gnuradio::make_block_sptr<walsh_transform>(name, length, frame_length);
}

} // namespace gr::turbo
