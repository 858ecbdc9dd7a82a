
foreach(name locator mesh_change)
  add_executable(benchmark_${name} ${name}.cc)
  target_link_libraries(benchmark_${name} PRIVATE mesh_fixtures)
endforeach()
add_executable(benchmark_expression expression.cc)
target_link_libraries(benchmark_expression PRIVATE adelm)
