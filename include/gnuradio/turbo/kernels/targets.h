#pragma once

#include <string>
#include <vector>

namespace gr::turbo::kernels {

//! The instruction sets that the kernels can use on this processor, best first.
std::vector<std::string> vector_targets();

//! The one in use.
std::string vector_target();

//! Uses another one from now on, in the whole process. Meant for tests and benchmarks.
void use_vector_target(const std::string& name);

} // namespace gr::turbo::kernels
