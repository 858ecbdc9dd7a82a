adelm_add_test(tables SOURCES data_tables.cc dates_and_units.cc tables.cc)
target_include_directories(test_tables SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
target_link_libraries(test_tables PRIVATE ZLIB::ZLIB)
