target_sources(adelm PRIVATE
  bounds.cc content.cc cubature.cc cubature_box.cc diffusive_flux.cc hints.cc mass_budget.cc
  mass_correction.cc mass_flows.cc
  mass_gains.cc)
