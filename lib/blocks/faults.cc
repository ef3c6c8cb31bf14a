#include <gnuradio/turbo/faults.h>

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>

namespace gr::turbo {
namespace {

struct fault_book {
    std::mutex mutex;
    std::vector<fault> all;
    std::set<size_t> unseen;

    //! This runs after main() has returned, and after Python has shut down.
    ~fault_book()
    {
        if (unseen.empty())
            return;
        for (const size_t number : unseen)
            std::fprintf(stderr,
                         "gr-turbo: %s failed: %s\n",
                         all[number].origin.c_str(),
                         all[number].message.c_str());
        std::fflush(nullptr);
        std::_Exit(EXIT_FAILURE);
    }
} book;

} // namespace

size_t keep_fault(fault one)
{
    const std::lock_guard lock(book.mutex);
    book.unseen.insert(book.all.size());
    book.all.push_back(std::move(one));
    return book.all.size() - 1;
}

size_t fault_count()
{
    const std::lock_guard lock(book.mutex);
    return book.all.size();
}

fault look_at_fault(size_t number)
{
    const std::lock_guard lock(book.mutex);
    book.unseen.erase(number);
    return book.all.at(number);
}

} // namespace gr::turbo
