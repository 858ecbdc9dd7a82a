adelm_add_test(library SOURCES checkpoints.cc deal_ii.cc RANKS 1 3)
target_compile_definitions(test_library PRIVATE FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")
