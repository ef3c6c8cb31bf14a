# The command, which finds the package by a path from its own folder.
function(turbo_write_command script GR_TURBO_INTERPRETER GR_TURBO_MODULES_FROM_SCRIPT)
    configure_file(gr-turbo.in ${script} @ONLY)
endfunction()

turbo_write_command(gr-turbo ${PYTHON_EXECUTABLE} ../python)
if(SKBUILD)
    turbo_write_command(installed/gr-turbo python .) # pip fills in its interpreter
else()
    get_filename_component(modules ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH modules ${CMAKE_INSTALL_FULL_BINDIR} ${modules})
    turbo_write_command(installed/gr-turbo ${PYTHON_EXECUTABLE} ${modules})
endif()
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/installed/gr-turbo TYPE BIN)

add_subdirectory(virtual_radio)
install(DIRECTORY flowgraphs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/turbo
    FILES_MATCHING PATTERN *.grc)
