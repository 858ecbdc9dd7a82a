adelm_add_test(fields SOURCES expression_syntax.cc expression_values.cc features.cc field_kinds.cc
                                named_data.cc)
foreach(plugin plugin future_plugin)
  add_library(test_${plugin} MODULE plugin.c)
  target_include_directories(test_${plugin} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  add_dependencies(test_fields test_${plugin})
endforeach()
target_compile_definitions(test_future_plugin PRIVATE FROM_THE_FUTURE)
target_compile_definitions(test_fields PRIVATE
  PLUGIN="$<TARGET_FILE:test_plugin>" FUTURE_PLUGIN="$<TARGET_FILE:test_future_plugin>"
  NO_LIBRARY="${CMAKE_CURRENT_SOURCE_DIR}/plugin.c")
