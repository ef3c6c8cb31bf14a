file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(turbo-blocks STATIC ${sources})
# GNU Radio's headers take longer to compile than all of these files, so they are read once.
set_target_properties(turbo-blocks PROPERTIES UNITY_BUILD ON)
target_compile_features(turbo-blocks PUBLIC cxx_std_17)
target_link_libraries(turbo-blocks PUBLIC turbo-kernels gnuradio::gnuradio-runtime)
