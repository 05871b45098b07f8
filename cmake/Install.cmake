# What `cmake --install`, CPack and pip install.

# To Ninja, `emribank` is the program's file, so the shared library needs another name.
add_custom_target(emribank_library)
add_dependencies(emribank_library emribank)

# Dependencies from a module or a prefix are found again where the build found them.
set_target_properties(emribank PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(SKBUILD)
  # A wheel holds no links, so the library goes in under its plain name.
  set_property(TARGET emribank PROPERTY VERSION)
  set_property(TARGET emribank PROPERTY SOVERSION)
  install(TARGETS emribank LIBRARY DESTINATION emribank)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(staged ${PROJECT_BINARY_DIR}/packaging)

add_library(emribank::emribank ALIAS emribank)
install(TARGETS emribank EXPORT emribank INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/emribank TYPE INCLUDE)

# The library's own dependencies are private, so its exported target is the whole package file.
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/emribank)
install(EXPORT emribank NAMESPACE emribank:: FILE emribankConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${staged}/emribankConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${staged}/emribankConfigVersion.cmake DESTINATION ${package_folder})

# Its paths are relative to itself, so that they hold for `--prefix` and for a moved tree.
file(RELATIVE_PATH headers_from_library ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(packaging/emribank.pc.in ${staged}/emribank.pc @ONLY)
install(FILES ${staged}/emribank.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/emribank PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

if(NOT EMRIBANK_PROGRAM)
  return()
endif()

set_target_properties(emribank_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS emribank_program)
install(DIRECTORY jobs slurm DESTINATION ${CMAKE_INSTALL_DATADIR}/emribank USE_SOURCE_PERMISSIONS)

# packaging/NAME.c is linked with the program's commands, and prints a description of them.
function(emribank_describe name output)
  add_executable(emribank_${name} packaging/${name}.c)
  target_link_libraries(emribank_${name} PRIVATE emribank_cli)
  set_target_properties(emribank_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${staged})
  add_custom_command(OUTPUT ${output} DEPENDS emribank_${name} ${ARGN} VERBATIM
                     COMMAND emribank_${name} > ${output}.new
                     COMMAND ${CMAKE_COMMAND} -E cat ${output}.new ${ARGN} > ${output})
  add_custom_target(emribank_${name}_text ALL DEPENDS ${output})
endfunction()

emribank_describe(manual ${staged}/emribank.1)
emribank_describe(completion ${staged}/emribank.bash ${PROJECT_SOURCE_DIR}/packaging/completion.bash)
install(FILES ${staged}/emribank.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${staged}/emribank.bash RENAME emribank
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The emribank project" CACHE STRING "The Debian package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION "\
An MPI-parallel generator of effective-one-body and Teukolsky templates for LISA,
with dephasing scans and searches, and its C library with headers.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# Open MPI needs its launcher's daemon even for a single rank.
if(MPI_C_LIBRARIES MATCHES mpich)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS mpich)
else()
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
endif()
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, hdf5-tools, pkg-config")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ
                                                GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
