target_sources(adelm PRIVATE
  dense_block.cc
  hessenberg.cc
  iterative_solver.cc
  krylov.cc
  linear_system.cc
  low_order_matrix.cc
  patch_condensation.cc
  sparse_inverse.cc
)
