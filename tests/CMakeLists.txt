find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

set(PULSEGATE_SHARED_DIR ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
    "Folder with the public recordings in data/ and files/; tests that need them skip without it")

# Debian's own, which has its python3-* packages. It is not searched for: the demo builds without it.
set(PULSEGATE_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that runs the tests written in it")

add_library(test_support INTERFACE)
target_include_directories(test_support INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support INTERFACE PULSEGATE_SHARED_DIR="${PULSEGATE_SHARED_DIR}")
target_link_libraries(test_support INTERFACE GTest::gmock_main rapidcheck)

# Makes the program <name>_tests from the sources in the current folder.
function(pulsegate_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 tests "" "" "USES")
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_tests ${sources})
  # Test bodies are long and run once: optimising them costs more time than it saves.
  target_compile_options(${name}_tests PRIVATE -O0)
  target_link_libraries(${name}_tests PRIVATE test_support ${tests_USES})
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
