target_sources(adelm PRIVATE
  boundary_terms.cc
  diffusion.cc
  step_equation.cc
  step_matrix.cc
)
