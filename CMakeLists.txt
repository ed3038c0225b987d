cmake_minimum_required(VERSION 3.25)
project(pulsegate VERSION 0.2.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# Without contraction, a session recorded on a Pi reruns with the same rounding on a PC.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers -Wno-psabi -ffp-contract=off)

option(BUILD_TESTING "Build the tests" ON)

find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

# Compiles and lints a target's sources a folder at a time. Parsing JSON, fmt, Asio or GoogleTest
# headers is most of a file's cost, so this is several times faster. File-local names must then be
# unique within a folder. A large folder is split, to keep the compiler under 700 MB.
function(pulsegate_join_sources target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    file(GLOB siblings ${folder}/*.cpp)
    list(LENGTH siblings count)
    list(FIND siblings ${source} place)
    math(EXPR part "${place} * ((${count} + 14) / 15) / ${count}")
    if(part GREATER 0)
      string(APPEND group _${part})
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

# The headers that nearly every source reads are parsed once. `./run lint` does without this, and so
# finds an include that is missing.
set(pulsegate_common_headers <algorithm> <array> <cmath> <deque> <functional> <map> <memory>
    <optional> <span> <string> <variant> <vector> <fmt/format.h>)
file(CONFIGURE OUTPUT empty.cpp CONTENT "")
function(pulsegate_precompile name)
  cmake_parse_arguments(PARSE_ARGV 1 precompiled "" "" "HEADERS;USES")
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cpp)
  target_link_libraries(${name} PRIVATE fmt::fmt ${precompiled_USES})
  target_precompile_headers(${name} PRIVATE ${pulsegate_common_headers} ${precompiled_HEADERS})
endfunction()

add_subdirectory(lib)
add_subdirectory(firmware)
add_subdirectory(daemon)
add_subdirectory(packaging)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
