# An extension module of the package gnuradio.turbo.
function(turbo_add_extension name)
    pybind11_add_module(${name} NO_EXTRAS ${ARGN})
    set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${GR_TURBO_BUILD_PACKAGE})
    # conda-forge's GNU Radio blanks these two, and its blocks are unknown to a module that does not.
    file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake blanked REGEX PYBIND11_BUILD_ABI)
    if(blanked)
        target_compile_definitions(${name} PRIVATE PYBIND11_COMPILER_TYPE="" PYBIND11_BUILD_ABI="")
    endif()
    install(TARGETS ${name} DESTINATION ${GR_TURBO_PACKAGE_DIR})
endfunction()

file(GLOB kernel_bindings CONFIGURE_DEPENDS turbo/bindings/kernels/*.cc)
turbo_add_extension(_kernels ${kernel_bindings})
target_link_libraries(_kernels PRIVATE turbo-kernels)

file(GLOB radio_bindings CONFIGURE_DEPENDS turbo/bindings/radio/*.cc)
turbo_add_extension(_radio ${radio_bindings})
set_target_properties(_radio PROPERTIES UNITY_BUILD ON)
target_link_libraries(_radio PRIVATE turbo-radio)

file(GLOB block_bindings CONFIGURE_DEPENDS turbo/bindings/blocks/*.cc)
turbo_add_extension(_blocks ${block_bindings})
set_target_properties(_blocks PROPERTIES UNITY_BUILD ON)
target_link_libraries(_blocks PRIVATE turbo-blocks gnuradio::gnuradio-fec)

# The package in the build folder is made of links, so an edit to Python needs no build.
file(MAKE_DIRECTORY ${GR_TURBO_BUILD_PACKAGE})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/turbo turbo/*)
list(REMOVE_ITEM entries bindings __pycache__)
file(GLOB links ${GR_TURBO_BUILD_PACKAGE}/*)
foreach(link ${links})
    if(NOT EXISTS ${link}) # its file has moved
        file(REMOVE ${link})
    endif()
endforeach()
foreach(entry ${entries})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/turbo/${entry} ${GR_TURBO_BUILD_PACKAGE}/${entry} SYMBOLIC)
endforeach()

install(DIRECTORY turbo/ DESTINATION ${GR_TURBO_PACKAGE_DIR}
    PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
