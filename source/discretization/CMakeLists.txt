target_sources(adelm PRIVATE
  backward_differences.cc boundary_terms.cc cell_map.cc conjugate_gradients.cc diffusion.cc
  element.cc exponential_step.cc patch_quadrature.cc roughness.cc sampler.cc sampler_quadrature.cc shared_nodes.cc
  space.cc step_equation.cc step_matrix.cc tensor_product.cc)
target_sources(adelm PRIVATE coarse_correction.cc multigrid.cc)
