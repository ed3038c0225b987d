# tests/fuzz/run builds this folder as a project of its own, with Clang. In the main build the target
# is only compiled, so that it cannot rot.
if(NOT CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  add_library(drivers_fuzzer OBJECT drivers_fuzzer.cpp)
  target_link_libraries(drivers_fuzzer PRIVATE pulsegate::drivers)
  return()
endif()

cmake_minimum_required(VERSION 3.25)
project(pulsegate_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
find_package(fmt REQUIRED)

set(lib ${CMAKE_CURRENT_SOURCE_DIR}/../../lib)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${lib}/drivers/*.cpp ${lib}/wire/*.cpp)
add_executable(drivers_fuzzer drivers_fuzzer.cpp ${sources})
target_include_directories(drivers_fuzzer PRIVATE ${lib})
target_compile_definitions(drivers_fuzzer PRIVATE _GLIBCXX_ASSERTIONS)
target_compile_options(drivers_fuzzer PRIVATE -O1 -gline-tables-only ${sanitizers})
target_link_options(drivers_fuzzer PRIVATE ${sanitizers})
target_link_libraries(drivers_fuzzer PRIVATE fmt::fmt)
# Most of the time of this build would go into reading these again for each small file.
target_precompile_headers(drivers_fuzzer PRIVATE
  <algorithm> <array> <cmath> <memory> <optional> <span> <string> <vector> <fmt/format.h>)
