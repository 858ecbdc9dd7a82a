find_package(CLI11 REQUIRED)

add_executable(adelm_program
  binder.cc checkpoints.cc command_line.cc directory_lock.cc main.cc output_directory.cc
  output_times.cc parameter_declarations.cc parameter_file.cc parameter_listing.cc
  parameter_table.cc parameters.cc reading_watch.cc run.cc schedule.cc signals.cc words.cc)
target_link_libraries(adelm_program PRIVATE adelm_output CLI11::CLI11)
target_link_options(adelm_program PRIVATE LINKER:-z,now)
set_target_properties(adelm_program PROPERTIES
  OUTPUT_NAME adelm RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
