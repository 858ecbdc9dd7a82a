adelm_add_test(conservation SOURCES budget.cc bounds_and_mass.cc RANKS 1 3)
