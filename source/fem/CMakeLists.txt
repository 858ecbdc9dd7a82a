target_sources(adelm PRIVATE
  cell_map.cc
  degrees_of_freedom.cc
  element.cc
  given_values.cc
  node_numbering.cc
  point_sources.cc
  polynomials.cc
  snapshot.cc
  space.cc
  spaces.cc
  tensor_product.cc
)
