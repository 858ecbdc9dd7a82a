target_sources(adelm PRIVATE
  iterative_solver.cc
  krylov.cc
  linear_system.cc
  low_order_matrix.cc
  sparse_inverse.cc
)
