target_sources(adelm PRIVATE
  check_settings.cc
  observation.cc
  solution_view.cc
  solver.cc
  watch.cc
)
