adelm_add_test(forest SOURCES forest.cc RANKS 1 3 8)
