adelm_add_test(hazards SOURCES growth.cc hazards.cc outlets.cc shared_errors.cc
               standing_features.cc)
adelm_add_test(promise SOURCES draw.cc drawn_formulas.cc drawn_lines.cc line_problem.cc
               passing_data.cc random_problems.cc)
