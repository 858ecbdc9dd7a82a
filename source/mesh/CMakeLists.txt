target_sources(adelm PRIVATE
  box.cc forest.cc geometry.cc interval_leaves.cc lattice.cc make_geometry.cc p4est_leaves.cc
  trees.cc triangulation.cc)
