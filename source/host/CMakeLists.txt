target_sources(adelm PRIVATE deal_ii.cc host_cell.cc host_field.cc velocity_history.cc)
