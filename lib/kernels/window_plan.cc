#include "window_plan.h"

#include <algorithm>
#include <cmath>

namespace gr::turbo::kernels {
namespace {

constexpr float tolerance = 2e-3f;
constexpr float least_probability = -100; // a logarithm; see recursions-inl.h
constexpr float least_logarithm = -1e4f;
constexpr size_t cached_metrics =
    8192;                             // vectors of state metrics that a window should fit
constexpr size_t parallel_rounds = 6; // after these, one window at a time is cheaper
constexpr size_t laps = 4;            // round a tail-biting frame, at most

size_t divide_up(size_t total, size_t part) { return (total + part - 1) / part; }

//! The windows of one frame, and their progress.
class frame_windows
{
public:
    frame_windows(const window_plan& plan, size_t frame, bool logarithms)
        : d_plan(plan), d_metrics(4 * plan.states * plan.count), d_windows(plan.count)
    {
        float* next = d_metrics.data();
        for (size_t i = 0; i < plan.count; i++, next += 4 * plan.states) {
            window& one = d_windows[i];
            one.frame = frame;
            one.start = i * plan.length;
            one.length = i + 1 < plan.count ? plan.length : plan.last_length;
            one.first = { next, next + plan.states, false };
            one.last = { next + 2 * plan.states, next + 3 * plan.states, false };
        }
        restart(logarithms);
    }

    bool logarithms() const { return d_logarithms; }
    bool forgets() const { return d_forgets; }
    std::vector<window*> pending;

    //! After the pending windows have run, finds those that must run again.
    void review()
    {
        const bool underflow = std::any_of(
            pending.begin(), pending.end(), [](window* one) { return one->underflow; });
        if (underflow && !d_logarithms)
            return restart(true);
        pending.clear();
        std::vector<size_t> forward,
            backward; // the seams at which each recursion was wrong
        const size_t count = d_plan.count, seams = circular() ? count : count - 1;
        for (size_t seam = 0; seam < seams; seam++) {
            const window_edge &before = d_windows[seam].last,
                              &after = d_windows[(seam + 1) % count].first;
            if (differ(before.leaving, after.entering))
                forward.push_back(seam);
            if (differ(after.leaving, before.entering))
                backward.push_back(seam);
        }
        if (d_round++ == 0)
            d_forgets = seams - std::max(forward.size(), backward.size()) >= 2;
        if (d_round > parallel_rounds + laps * count)
            return;
        if (d_round > parallel_rounds) {
            forward.resize(std::min<size_t>(forward.size(), 1));
            backward.erase(backward.begin(), backward.end() - !backward.empty());
        }
        for (const size_t seam : forward)
            hand_over(
                d_windows[seam].last, d_windows[(seam + 1) % count], &window::first);
        for (const size_t seam : backward)
            hand_over(
                d_windows[(seam + 1) % count].first, d_windows[seam], &window::last);
        std::sort(pending.begin(), pending.end());
        pending.erase(std::unique(pending.begin(), pending.end()), pending.end());
    }

private:
    bool circular() const { return d_plan.ending == termination::tail_biting; }

    void restart(bool logarithms)
    {
        d_logarithms = logarithms;
        d_round = 0;
        pending.clear();
        for (window& one : d_windows) {
            one.first.known = one.last.known = false;
            pending.push_back(&one);
        }
        if (!circular()) {
            fix(d_windows.front().first, d_plan.ending != termination::unknown);
            fix(d_windows.back().last, d_plan.ending == termination::zero);
        }
    }

    //! An end of the frame, which is in state 0 or in any.
    void fix(window_edge& edge, bool state_zero) const
    {
        std::fill_n(edge.entering, d_plan.states, state_zero ? -1e30f : 0);
        edge.entering[0] = 0;
        edge.known = true;
    }

    bool differ(const float* found, const float* used) const
    {
        const float least = d_logarithms ? least_logarithm : least_probability;
        for (size_t state = 0; state < d_plan.states; state++)
            if (std::abs(std::max(found[state], least) - std::max(used[state], least)) >
                tolerance)
                return true;
        return false;
    }

    void hand_over(const window_edge& from, window& to, window_edge window::*edge)
    {
        std::copy_n(from.leaving, d_plan.states, (to.*edge).entering);
        to.first.known = to.last.known = true;
        pending.push_back(&to);
    }

    const window_plan& d_plan;
    std::vector<float> d_metrics;
    std::vector<window> d_windows;
    bool d_logarithms = false, d_forgets = false;
    size_t d_round = 0;
};

//! Runs every pending window once, and tells whether there were any.
bool run_round(std::vector<frame_windows>& frames, size_t lanes, const window_runner& run)
{
    std::vector<window*> queues[2];
    for (const frame_windows& frame : frames) {
        auto& queue = queues[frame.logarithms()];
        queue.insert(queue.end(), frame.pending.begin(), frame.pending.end());
    }
    for (const bool logarithms : { false, true }) {
        const auto& queue = queues[logarithms];
        for (size_t first = 0; first < queue.size(); first += lanes)
            run(&queue[first], std::min(lanes, queue.size() - first), logarithms);
    }
    for (frame_windows& frame : frames)
        if (!frame.pending.empty())
            frame.review();
    return !queues[0].empty() || !queues[1].empty();
}

} // namespace

window_plan::window_plan(
    size_t states, size_t steps, termination ending, size_t warm_up, size_t lanes)
    : states(states), steps(steps), ending(ending), lanes(lanes), count(1),
      warm_up(warm_up)
{
    const size_t shortest = 2 * warm_up;
    const size_t longest =
        std::max(6 * warm_up, std::min<size_t>(cached_metrics / states, 800));
    if (steps > lanes * longest)
        count = lanes * divide_up(steps, lanes * longest);
    const size_t wanted =
        std::max<size_t>(lanes, ending == termination::tail_biting ? 4 : 1);
    while (count < wanted && steps / (2 * count) >= shortest)
        count *= 2;
    length = divide_up(steps, count);
    if (count > 1 &&
        length % 128 == 0) // such rows would all fall into one set of the cache
        length += 2;
    count = divide_up(steps, length);
    last_length = steps - (count - 1) * length;
    if (count == 1)
        this->warm_up = 0;
}

std::vector<size_t> run_windows(const window_plan& plan,
                                size_t frames,
                                bool logarithms,
                                const window_runner& run)
{
    std::vector<size_t> unsettled;
    const size_t together = 4 * plan.lanes;
    for (size_t first = 0; first < frames; first += together) {
        std::vector<frame_windows> batch;
        batch.reserve(std::min(together, frames - first));
        for (size_t frame = first; frame < std::min(first + together, frames); frame++)
            batch.emplace_back(plan, frame, logarithms);
        while (run_round(batch, plan.lanes, run)) {
        }
        for (size_t i = 0; i < batch.size(); i++)
            if (plan.ending == termination::tail_biting && !batch[i].forgets())
                unsettled.push_back(first + i);
    }
    return unsettled;
}

} // namespace gr::turbo::kernels
