# IT++ and gr-trellis as a Python module, for the tests and the benchmarks. It is not installed.
find_package(Gnuradio REQUIRED COMPONENTS blocks fft filter analog digital trellis)
find_package(OpenMP REQUIRED)
find_library(ITPP itpp REQUIRED)
pybind11_add_module(turbo_peers NO_EXTRAS peers/peers.cc)
set_target_properties(turbo_peers PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python)
target_link_libraries(turbo_peers PRIVATE gnuradio::gnuradio-trellis OpenMP::OpenMP_CXX ${ITPP})
