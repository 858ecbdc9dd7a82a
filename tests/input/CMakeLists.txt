adelm_add_test(tables SOURCES tables.cc)
target_link_libraries(test_tables PRIVATE ZLIB::ZLIB)
