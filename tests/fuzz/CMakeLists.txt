# The libFuzzer targets, a project of their own because they need Clang and neither MPI nor HDF5.
cmake_minimum_required(VERSION 3.18)
project(emribank_fuzz LANGUAGES C)

set(root ${PROJECT_SOURCE_DIR}/../..)
set(EMRIBANK_PROGRAM OFF CACHE BOOL "")
add_subdirectory(${root} library EXCLUDE_FROM_ALL)

find_package(PkgConfig REQUIRED)
pkg_check_modules(PARSER REQUIRED IMPORTED_TARGET inih libxxhash)
file(GLOB parser_sources CONFIGURE_DEPENDS ${root}/src/job/*.c)
add_library(parsers STATIC ${parser_sources})
target_link_libraries(parsers PUBLIC emribank_static PkgConfig::PARSER)
target_compile_definitions(parsers PUBLIC _FILE_OFFSET_BITS=64)
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(parsers PUBLIC -g -O1 -fsanitize=fuzzer-no-link ${sanitizers})

foreach(name job table value)
  add_executable(fuzz_${name} fuzz_${name}.c)
  target_link_libraries(fuzz_${name} PRIVATE parsers)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer ${sanitizers})
endforeach()
target_link_options(fuzz_job PRIVATE -Wl,--wrap=fopen64)
