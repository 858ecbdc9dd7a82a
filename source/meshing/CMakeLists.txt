target_sources(adelm PRIVATE
  data_mesh.cc
  directed_refinement.cc
  face_mismatch.cc
  limit.cc
  mesh_builder.cc
  mesh_limits.cc
  refinement.cc
  sampled_mesh.cc
  slabs.cc
  witnesses.cc
)
