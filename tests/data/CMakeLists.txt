adelm_add_test(data SOURCES data_domain.cc data_field.cc model_grids.cc netcdf_data.cc)
target_include_directories(test_data SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
target_link_libraries(test_data PRIVATE ${NETCDF_LIBRARY})
