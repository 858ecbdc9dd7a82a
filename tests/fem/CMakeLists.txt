adelm_add_test(linear_solver SOURCES linear_solver.cc RANKS 1 3)
