pulsegate_precompile(layer_headers)

# Makes the current folder the target pulsegate::<name>, from all the sources in and below it.
# Its headers are reached as "<name>/file.hpp" through a link that only its users have on their
# include path, so including a layer that is not listed in USES fails to compile.
function(pulsegate_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;PRIVATE")
  set(include_root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${include_root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/${name} SYMBOLIC)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  if(sources)
    add_library(pulsegate_${name} STATIC ${sources})
    target_include_directories(pulsegate_${name} PUBLIC ${include_root})
    target_link_libraries(pulsegate_${name} PUBLIC ${layer_USES} PRIVATE ${layer_PRIVATE} fmt::fmt)
    target_precompile_headers(pulsegate_${name} REUSE_FROM layer_headers)
  else()
    add_library(pulsegate_${name} INTERFACE)
    target_include_directories(pulsegate_${name} INTERFACE ${include_root})
    target_link_libraries(pulsegate_${name} INTERFACE ${layer_USES})
  endif()
  add_library(pulsegate::${name} ALIAS pulsegate_${name})
endfunction()

file(GLOB layers CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(layer IN LISTS layers)
  cmake_path(GET layer PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
