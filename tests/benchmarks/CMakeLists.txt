
foreach(name locator mesh_change)
  add_executable(benchmark_${name} ${name}.cc)
  target_link_libraries(benchmark_${name} PRIVATE mesh_fixtures)
endforeach()
