file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(turbo-kernels STATIC ${sources})
target_include_directories(turbo-kernels PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE .)
target_link_libraries(turbo-kernels PRIVATE hwy::hwy)
target_compile_options(turbo-kernels PRIVATE -fno-math-errno)
# These targets would add build time and no speed; arrays of SVE vectors do not compile at all.
target_compile_definitions(turbo-kernels PRIVATE
    HWY_COMPILE_ALL_ATTAINABLE # the plain fallback too, where the baseline has vectors
    "HWY_DISABLED_TARGETS=((HWY_AVX3-1)|HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
install(TARGETS turbo-kernels)
