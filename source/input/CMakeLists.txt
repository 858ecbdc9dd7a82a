target_sources(adelm PRIVATE
  cells.cc column_name.cc memory_limit.cc suggestion.cc table_layout.cc table_reader.cc text_file.cc)
target_link_libraries(adelm PRIVATE ZLIB::ZLIB)
