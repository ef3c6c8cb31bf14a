#include <gnuradio/turbo/frame_block.h>

namespace gr::turbo {

int frame_block::general_work(int room,
                              gr_vector_int& available,
                              gr_vector_const_void_star& in,
                              gr_vector_void_star& out)
{
    // An exception would end this thread and hang the others.
    try {
        const int frames = waiting_frames(room, available);
        process_runs(frames, in, out);
        advance(frames);
        return WORK_CALLED_PRODUCE;
    } catch (const std::exception& error) {
        fail(error.what());
        return WORK_DONE;
    }
}

void frame_block::take_over(sptr twin)
{
    check_same_ports(*twin);
    std::atomic_store(&d_twin, std::move(twin));
}

void frame_block::process_runs(int frames,
                               gr_vector_const_void_star in,
                               gr_vector_void_star out)
{
    in.resize(inputs().size());
    out.resize(outputs().size());

    const sptr twin = std::atomic_load(&d_twin);
    int done = 0;
    pmt::pmt_t fields;
    const auto run_up_to = [&](int end) {
        if (end == done)
            return;
        (twin ? *twin : *this).process(end - done, in, out, fields);
        const auto bytes = [&](const port& one) {
            return size_t(end - done) * one.length * one.item_size;
        };
        for (size_t at = 0; at < in.size() && in[at]; at++)
            in[at] = static_cast<const char*>(in[at]) + bytes(inputs()[at]);
        for (size_t at = 0; at < out.size() && out[at]; at++)
            out[at] = static_cast<char*>(out[at]) + bytes(outputs()[at]);
        done = end;
    };
    const int64_t first = next_frame();
    for (const auto& [place, tag] : tagged_frames(0)) {
        run_up_to(place - first);
        fields = tag.fields;
    }
    run_up_to(frames);
}

} // namespace gr::turbo
