target_sources(adelm PRIVATE
  boundary_conditions.cc coefficient.cc model.cc named_data.cc narrow_scales.cc survey.cc)
