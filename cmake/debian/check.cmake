if(CPACK_GENERATOR STREQUAL "DEB" AND NOT CPACK_GR_PYTHON_DIR MATCHES "^lib/.*/dist-packages$")
    message(FATAL_ERROR "Debian's Python would not find /usr/${CPACK_GR_PYTHON_DIR}. "
        "Configure with -DCMAKE_INSTALL_PREFIX=/usr.")
endif()
