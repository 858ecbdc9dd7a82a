target_sources(adelm PRIVATE cells.cc sample_points.cc suggestion.cc table_reader.cc text_file.cc)
target_link_libraries(adelm PRIVATE ZLIB::ZLIB)
