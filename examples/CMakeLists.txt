# Builds the C examples against an installed emribank:
#     cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.18)
project(emribank_examples C)

find_package(emribank 0.1 REQUIRED)
foreach(name inspiral batch match waveform)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE emribank::emribank)
endforeach()
