adelm_add_test(numerics SOURCES energy_control.cc equation_terms.cc orders.cc tracers.cc transport.cc)
target_include_directories(test_numerics SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
target_link_libraries(test_numerics PRIVATE ${NETCDF_LIBRARY})
adelm_add_test(ranks SOURCES ranks.cc RANKS 2 3 4 8)
