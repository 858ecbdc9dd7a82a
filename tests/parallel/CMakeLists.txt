adelm_add_test(parallel SOURCES parallel.cc RANKS 1 3)
