# Each file in unit/ tests the library, and each in program/ the layers above it, with CUnit.
pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC PROJECT_ROOT="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC emribank_static PkgConfig::CUNIT)

function(emribank_add_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/test_*.c)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE ${ARGN} test_support)
    add_test(NAME ${name} COMMAND ${name})
  endforeach()
endfunction()

emribank_add_tests(unit)
if(TARGET emribank_layers)
  emribank_add_tests(program emribank_layers)
endif()
