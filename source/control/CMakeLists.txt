target_sources(adelm PRIVATE
  coarsening.cc
  energy_controller.cc
  energy_indicators.cc
  error_budget.cc
  fixed_controller.cc
  frame_choice.cc
  scheme_choice.cc
  tolerance_controller.cc
)
