target_sources(adelm PRIVATE
  coarsening.cc energy_controller.cc energy_indicators.cc
  adaptive_step.cc error_budget.cc face_mismatch.cc fixed_controller.cc leap.cc mesh_builder.cc
  mesh_limits.cc refinement.cc sampled_mesh.cc space_indicator.cc step_limits.cc step_record.cc
  step_selector.cc time_indicator.cc tolerance_controller.cc witnesses.cc)
