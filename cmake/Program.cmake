# The program, and the layers between it and the library.
#
#   emribank_layers    src/job, src/store, src/parallel and src/task, for the program and the tests
#   emribank_cli       src/cli without its main, for the tool that writes the man page
#   emribank_program   the program, built as `emribank`
find_package(MPI REQUIRED COMPONENTS C)
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR
    "The HDF5 that was found is serial (${HDF5_INCLUDE_DIRS}), and emribank needs one built with "
    "MPI. Install libhdf5-openmpi-dev or libhdf5-mpich-dev, load a parallel HDF5 module, or name "
    "its prefix with -DHDF5_ROOT=..., then configure in a fresh build folder. "
    "-DEMRIBANK_PROGRAM=OFF builds the library alone.")
endif()
if(HDF5_VERSION AND HDF5_VERSION VERSION_LESS 1.10.2)
  message(FATAL_ERROR "emribank needs HDF5 1.10.2 or later, and found ${HDF5_VERSION}.")
endif()
pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash>=0.8.0)

# The commit is looked up at every build, and its file is rewritten only when it changes.
set(generated ${PROJECT_BINARY_DIR}/generated)
add_custom_target(emribank_commit
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${generated}/commit.c
          -P ${CMAKE_CURRENT_LIST_DIR}/Commit.cmake
  BYPRODUCTS ${generated}/commit.c VERBATIM)

set(layer_sources "")
foreach(folder job store parallel task)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${folder}/*.c)
  list(APPEND layer_sources ${found})
endforeach()
add_library(emribank_layers STATIC ${layer_sources} ${generated}/commit.c)
add_dependencies(emribank_layers emribank_commit)
# xxHash is written for -O3, which hashes long series in two thirds of the time.
set_source_files_properties(src/store/rows.c PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
target_include_directories(emribank_layers SYSTEM PUBLIC ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(emribank_layers PUBLIC emribank_static ${HDF5_C_LIBRARIES} MPI::MPI_C
                      PkgConfig::INIH PkgConfig::FFTW PkgConfig::XXHASH)
# Before glibc 2.34, aio_fsync is in librt.
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_libraries(emribank_layers PUBLIC rt)
endif()

# Each src/cli/command_NAME.c defines `const command command_NAME`.
file(GLOB cli_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/cli/*.c)
set(declarations "")
set(addresses "")
foreach(source ${cli_sources})
  get_filename_component(name ${source} NAME_WE)
  if(name MATCHES "^command_")
    string(APPEND declarations "extern const command ${name};\n")
    string(APPEND addresses "&${name}, ")
  endif()
endforeach()
file(CONFIGURE OUTPUT ${generated}/commands.c CONTENT
     "#include \"cli/command.h\"\n${declarations}const command *const all_commands[] = {${addresses}NULL};\n")

list(FILTER cli_sources EXCLUDE REGEX "/main\\.c$")
add_library(emribank_cli OBJECT ${cli_sources} ${generated}/commands.c)
target_link_libraries(emribank_cli PUBLIC emribank_layers)
add_executable(emribank_program ${PROJECT_SOURCE_DIR}/src/cli/main.c)
target_link_libraries(emribank_program PRIVATE emribank_cli)
set_target_properties(emribank_program PROPERTIES OUTPUT_NAME emribank)
