target_sources(adelm PRIVATE
  boundary_conditions.cc
  capacity.cc
  coefficient.cc
  data_in_time.cc
  diffusivity.cc
  model.cc
  named_data.cc
  narrow_scales.cc
  nearby_values.cc
  ridges.cc
  stretched_search.cc
  survey.cc
)
