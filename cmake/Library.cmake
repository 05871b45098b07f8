# libemribank: the physics, with neither MPI nor HDF5.
#
#   emribank          the shared library, which exports include/emribank alone
#   emribank_static   the same objects with their internals, for the program and the tests
find_package(GSL REQUIRED)
pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)

set(library_sources "")
foreach(folder numeric orbit teukolsky flux inspiral signal)
  file(GLOB found CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${folder}/*.c)
  list(APPEND library_sources ${found})
endforeach()
set(simd_sources ${library_sources})
list(FILTER simd_sources INCLUDE REGEX "\\.simd\\.c$")
list(FILTER library_sources EXCLUDE REGEX "\\.simd\\.c$")

add_library(emribank_base INTERFACE)
target_include_directories(emribank_base INTERFACE ${PROJECT_SOURCE_DIR}/include
                                                   ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(emribank_base INTERFACE GSL::gsl PkgConfig::SLEEF m)

add_library(emribank_scalar OBJECT ${library_sources})
target_link_libraries(emribank_scalar PRIVATE emribank_base)
target_compile_definitions(emribank_scalar PRIVATE EMRIBANK_VERSION="${PROJECT_VERSION}")
set(library_objects $<TARGET_OBJECTS:emribank_scalar>)

# Every *.simd.c is compiled once for each vector width; see src/numeric/vector.h.
function(emribank_add_width target name lanes)
  add_library(${target} OBJECT ${simd_sources})
  target_link_libraries(${target} PRIVATE emribank_base)
  target_compile_definitions(${target} PRIVATE SIMD_NAME=${name} LANES=${lanes})
  target_compile_options(${target} PRIVATE -ffp-contract=fast ${ARGN})
  # Otherwise GCC can drop a vzeroupper, and scalar code that is called next runs at a quarter speed.
  target_compile_options(${target} PRIVATE $<$<C_COMPILER_ID:GNU>:-fno-ipa-ra>)
endfunction()

emribank_add_width(emribank_portable portable 2)
list(APPEND library_objects $<TARGET_OBJECTS:emribank_portable>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  emribank_add_width(emribank_avx2 avx2 4 -mavx2 -mfma)
  emribank_add_width(emribank_avx512 avx512 8 -mavx512f -mfma)
  list(APPEND library_objects $<TARGET_OBJECTS:emribank_avx2> $<TARGET_OBJECTS:emribank_avx512>)
endif()

add_library(emribank_static STATIC ${library_objects})
target_link_libraries(emribank_static PUBLIC emribank_base)

add_library(emribank SHARED ${library_objects})
target_link_libraries(emribank PRIVATE emribank_base)
target_include_directories(emribank INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(emribank PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
