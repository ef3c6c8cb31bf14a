// The faults of this process's blocks. GNU Radio has no way to report one: run() returns
// as usual. So a fault that nothing has looked at makes the process exit with status 1.
#pragma once

#include <string>
#include <vector>

namespace gr::turbo {

struct fault {
    std::string origin; //!< the block's identifier, such as "encoder(3)"
    std::string message;
};

//! Keeps a fault that has not been looked at, and returns its number.
size_t keep_fault(fault one);

//! The number that the next fault will get.
size_t fault_count();

//! Returns a fault, which then counts as looked at.
fault look_at_fault(size_t number);

} // namespace gr::turbo
