// The base of the C++ blocks.
#pragma once

#include <gnuradio/turbo/frame_scheduler.h>

namespace gr::turbo {

//! Takes whole frames and gives whole frames. Tags of the first input go to every output.
//! A fault is logged and kept, and it ends the flowgraph.
class frame_block : public frame_scheduler
{
public:
    using sptr = std::shared_ptr<frame_block>;

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) final;

    //! From the next frame on, work as `twin` does, which is in no flowgraph. Throws if
    //! its streams differ.
    void take_over(sptr twin);

protected:
    using frame_scheduler::frame_scheduler;

    //! Works on a run of frames. `fields` is the tag of the first, or null; the others
    //! have none. Optional ports that are not connected have null pointers.
    virtual void process(int frames,
                         const gr_vector_const_void_star& in,
                         const gr_vector_void_star& out,
                         const pmt::pmt_t& fields) = 0;

private:
    void process_runs(int frames, gr_vector_const_void_star in, gr_vector_void_star out);

    sptr d_twin;
};

} // namespace gr::turbo
