add_library(mesh_fixtures STATIC domains.cc forests.cc reference_mesh.cc)
target_include_directories(mesh_fixtures PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(mesh_fixtures PUBLIC adelm)

adelm_add_test(geometry SOURCES geometry.cc shapes.cc)
adelm_add_test(forest SOURCES forest.cc snapshot.cc RANKS 1 3 8)
target_link_libraries(test_geometry PRIVATE mesh_fixtures)
target_link_libraries(test_forest PRIVATE mesh_fixtures)
