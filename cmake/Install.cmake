# What `cmake --install`, CPack and pip install.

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
