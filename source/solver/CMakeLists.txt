target_sources(adelm PRIVATE
  check_settings.cc
  observation.cc
  solver.cc
)
