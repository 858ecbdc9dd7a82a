target_sources(adelm PRIVATE
  adaptive_tracer.cc affine_tracer.cc boundary_crossing.cc dormand_prince.cc midpoint_map.cc path_equation.cc polynomials.cc snapshot.cc tracer.cc
  transport.cc volume_preserving_tracer.cc)
