adelm_add_test(gridded_data SOURCES ascii_data.cc cf_conventions.cc data_field.cc netcdf_data.cc)
target_include_directories(test_gridded_data SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
target_link_libraries(test_gridded_data PRIVATE ${NETCDF_LIBRARY})
