adelm_add_test(promise SOURCES known_problems.cc random_problems.cc)
