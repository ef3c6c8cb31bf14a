set(GR_TURBO_INTERPRETER ${PYTHON_EXECUTABLE})
configure_file(gr-turbo.in gr-turbo @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr-turbo TYPE BIN)
