add_library(mesh_fixtures STATIC domains.cc random_meshes.cc reference_mesh.cc)
target_include_directories(mesh_fixtures PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(mesh_fixtures PUBLIC adelm)

adelm_add_test(geometry SOURCES geometry.cc shapes.cc)
adelm_add_test(triangulation SOURCES triangulation.cc RANKS 1 3 8)
adelm_add_test(snapshot SOURCES snapshot.cc RANKS 1 3)
foreach(name geometry triangulation snapshot)
  target_link_libraries(test_${name} PRIVATE mesh_fixtures)
endforeach()

adelm_add_test(gmsh SOURCES gmsh.cc)
target_compile_definitions(test_gmsh PRIVATE GMSH_FILES="${CMAKE_CURRENT_SOURCE_DIR}/gmsh_files")
