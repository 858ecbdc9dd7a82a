target_sources(adelm PRIVATE
  checkpoint.cc
  checkpoint_index.cc
  checkpoint_scalars.cc
  checkpoint_signature.cc
  checkpoint_snapshots.cc
  checkpoint_tables.cc
  checkpoint_velocity.cc
  stored_trees.cc
)
