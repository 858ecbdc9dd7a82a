target_sources(adelm PRIVATE
  box.cc forest.cc geometry.cc interval_leaves.cc lattice.cc make_geometry.cc p4est_leaves.cc
  trees.cc triangulation.cc)
target_sources(adelm PRIVATE cell_builder.cc element_shape.cc gmsh.cc gmsh_file.cc gmsh_scanner.cc)
