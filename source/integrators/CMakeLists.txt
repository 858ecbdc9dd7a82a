target_sources(adelm PRIVATE
  condensed_factors.cc
  evolution.cc
  exponential.cc
  projected_system.cc
  reversals.cc
  runge_kutta.cc
  shifted_solver.cc
  shifted_system.cc
  tableau.cc
)
