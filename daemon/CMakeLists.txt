find_package(Boost REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PahoMqttCpp REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(sdbus-c++ REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)
pkg_check_modules(udev REQUIRED IMPORTED_TARGET libudev)
find_library(edf_library edf REQUIRED)

# The work on each sample is done in lib/. Optimising this folder as much would make the build a
# third longer.
add_compile_options($<$<CONFIG:Release>:-O1>)

# The sources that include Asio are built apart, and one at a time: joined, they take 1 GB.
file(GLOB asio_sources CONFIGURE_DEPENDS loop/*.cpp control/server.cpp web/http/*.cpp)
add_library(pulsegate_asio OBJECT ${asio_sources})
target_include_directories(pulsegate_asio PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(pulsegate_asio PRIVATE Boost::headers OpenSSL::SSL spdlog::spdlog)
# Collecting its garbage more often keeps the compiler under 700 MB on Beast's WebSocket.
target_compile_options(pulsegate_asio PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-expand=40>)
target_precompile_headers(pulsegate_asio PRIVATE <utility> <boost/asio/io_context.hpp>
                          <boost/asio/ip/tcp.hpp> <boost/asio/post.hpp> <boost/asio/steady_timer.hpp>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB arguments CONFIGURE_DEPENDS arguments/*.cpp)
list(REMOVE_ITEM sources ${arguments} ${asio_sources})
add_library(pulsegate_daemon STATIC ${sources})
pulsegate_join_sources(pulsegate_daemon)
target_precompile_headers(pulsegate_daemon PRIVATE ${pulsegate_common_headers} <filesystem> <fstream>
                          <set> <spdlog/spdlog.h> [["formats/json.hpp"]])
target_include_directories(pulsegate_daemon PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(pulsegate_daemon PUBLIC PULSEGATE_VERSION="${PROJECT_VERSION}"
                           PRIVATE PULSEGATE_SDBUS_MAJOR=${sdbus-c++_VERSION_MAJOR})
target_link_libraries(pulsegate_daemon
  PUBLIC pulsegate::alarms pulsegate::analysis pulsegate::codec pulsegate::drivers
         pulsegate::formats pulsegate::measures
         pulsegate::simulate pulsegate::store pulsegate::vitals pulsegate::ward fmt::fmt
         spdlog::spdlog Threads::Threads
  PRIVATE pulsegate_asio ${edf_library} OpenSSL::SSL PahoMqttCpp::paho-mqttpp3 PkgConfig::sodium
          PkgConfig::systemd PkgConfig::udev SDBusCpp::sdbus-c++ tomlplusplus::tomlplusplus)

add_executable(pulsegate ${arguments})
pulsegate_join_sources(pulsegate)
# It only parses arguments, and CLI11 is slow to optimise.
target_compile_options(pulsegate PRIVATE -O0)
target_link_libraries(pulsegate PRIVATE pulsegate_daemon CLI11::CLI11)
set_target_properties(pulsegate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS pulsegate)

file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/web/ui ${PROJECT_BINARY_DIR}/web SYMBOLIC)
install(DIRECTORY web/ui/ DESTINATION share/pulsegate/web)
