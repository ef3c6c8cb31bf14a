cmake_minimum_required(VERSION 3.19)
file(STRINGS python/turbo/__init__.py version_line REGEX "^__version__")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(gr-turbo VERSION ${version} DESCRIPTION "Iterative receivers for GNU Radio" LANGUAGES C CXX)

option(GR_TURBO_WERROR "Treat C++ warnings as errors" OFF)
option(GR_TURBO_TESTS "Build what the tests and the benchmarks need" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${GR_TURBO_WERROR}>:-Werror>)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec) # also chooses GNU Radio's own Python
find_package(pybind11 REQUIRED)
find_package(hwy 1.0 REQUIRED)
include(cmake/Destinations.cmake NO_POLICY_SCOPE)

# With build/python on PYTHONPATH, the module runs from the checkout.
set(GR_TURBO_BUILD_PACKAGE ${PROJECT_BINARY_DIR}/python/gnuradio/turbo)

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(apps)
if(GR_TURBO_TESTS)
    add_subdirectory(tests)
endif()

install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/gr-turbo RENAME copyright)
include(cmake/Package.cmake)
include(cmake/Manifest.cmake)
include(cmake/DebianPackage.cmake)

add_custom_target(uninstall ${CMAKE_COMMAND} -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake)
