target_sources(adelm PRIVATE
  motion.cc
  nodal_boundary.cc
  nodal_equation.cc
  nodal_fields.cc
  node_arithmetic.cc
  node_batches.cc
  outlet_flux.cc
  path_motion.cc
  rough_data.cc
  spectra.cc
  transport_terms.cc
  vanishing_walls.cc
)
