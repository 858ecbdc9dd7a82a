add_library(adelm_output STATIC
  frames.cc grid_file.cc grid_header.cc progress.cc results.cc results_state.cc sample_table.cc screen.cc
  statistics_table.cc summary.cc vtu_piece.cc)
target_compile_definitions(adelm_output PUBLIC ADELM_VERSION="${PROJECT_VERSION}")
target_link_libraries(adelm_output
  PUBLIC adelm adelm_build_flags nlohmann_json::nlohmann_json
  PRIVATE ZLIB::ZLIB ${NETCDF_LIBRARY})
target_include_directories(adelm_output SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
# The solver writes its checkpoints through this too.
target_sources(adelm PRIVATE output_file.cc)
