target_sources(adelm PRIVATE
  boundary_surface.cc box.cc box_tree.cc cubed_sphere.cc facet_slack.cc cell_list.cc geometry.cc
  inverse_maps.cc lattice.cc make_geometry.cc mesh_checks.cc multilinear.cc
  pinches.cc sides.cc sphere.cc tree_locator.cc trees.cc triangulation.cc
  unstructured.cc)
target_sources(adelm PRIVATE cell_builder.cc element_shape.cc gmsh.cc gmsh_file.cc gmsh_scanner.cc)
target_sources(adelm PRIVATE planar_domain.cc polygon.cc triangle_mesh.cc)
