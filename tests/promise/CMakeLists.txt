adelm_add_test(promise SOURCES hazards.cc known_problems.cc random_problems.cc)
