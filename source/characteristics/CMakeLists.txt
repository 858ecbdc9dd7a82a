target_sources(adelm PRIVATE
  adaptive_tracer.cc
  affine_tracer.cc
  backward_differences.cc
  boundary_crossing.cc
  dormand_prince.cc
  midpoint_map.cc
  patch_quadrature.cc
  path_equation.cc
  roughness.cc
  sampler.cc
  sampler_quadrature.cc
  tracer.cc
  transport.cc
  volume_preserving_tracer.cc
)
