# Each bench_*.c is a program; the other sources serve them all.
file(GLOB sources CONFIGURE_DEPENDS *.c)
set(support ${sources})
list(FILTER support EXCLUDE REGEX "/bench_[^/]*$")
list(FILTER sources INCLUDE REGEX "/bench_[^/]*$")

add_library(bench_support STATIC ${support})
target_link_libraries(bench_support PUBLIC emribank_static)
if(TARGET emribank_layers)
  target_link_libraries(bench_support PUBLIC emribank_layers)
endif()
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE bench_support)
endforeach()

# The baseline runs the library's own orbits and fluxes on one lane.
list(FILTER simd_sources INCLUDE REGEX "/(numeric|orbit|flux)/[^/]*$|/engine\\.simd\\.c$")
list(APPEND simd_sources paper_method/paper_method.c)
emribank_add_width(paper_method scalar 1)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(paper_method PRIVATE -march=native)
endif()
target_link_libraries(bench_templates PRIVATE paper_method)

pkg_check_modules(FFTW_SINGLE REQUIRED IMPORTED_TARGET fftw3f)
target_link_libraries(bench_transform PRIVATE PkgConfig::FFTW_SINGLE)
