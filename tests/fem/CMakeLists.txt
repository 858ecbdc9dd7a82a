adelm_add_test(linear_solver SOURCES direct_solver.cc nodal_equation.cc linear_solver.cc RANKS 1 3)
