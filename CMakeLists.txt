cmake_minimum_required(VERSION 3.25)
project(pulsegate VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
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

add_subdirectory(lib)
add_subdirectory(firmware)
add_subdirectory(daemon)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
