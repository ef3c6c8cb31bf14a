# `cpack` makes a .deb of a build that was configured with -DCMAKE_INSTALL_PREFIX=/usr.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-turbo developers")
set(CPACK_PACKAGE_DESCRIPTION
    "Soft detectors and decoders that exchange their beliefs, as blocks, a library and a command.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(python ${PYTHON_VERSION_MAJOR}.${PYTHON_VERSION_MINOR})
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio (>= 3.10)" gir1.2-gtk-3.0
    "python3 (>= ${python})" "python3 (<< ${python}.99)"
    python3-numpy python3-scipy python3-matplotlib python3-pyqtgraph python3-tqdm
    python3-threadpoolctl python3-bs4 python3-soundfile
    "python3 (>= 3.11) | python3-tomli")
# The first is for clusters; the others for C++ that links to the package.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, gnuradio-dev, libhwy-dev, libfftw3-dev")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${CMAKE_CURRENT_LIST_DIR}/debian/postinst ${CMAKE_CURRENT_LIST_DIR}/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_GR_PYTHON_DIR ${GR_PYTHON_DIR})
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/debian/check.cmake)
include(CPack)
