if(NOT ADELM_PYTHON)
  message(FATAL_ERROR "The tests need Python with pytest and matplotlib: see doc/install.md, "
                      "or set ADELM_TESTS=OFF.")
endif()

file(GLOB modules CONFIGURE_DEPENDS test_*.py)
foreach(module ${modules})
  get_filename_component(name ${module} NAME_WE)
  string(REGEX REPLACE "^test_" "program." name ${name})
  add_test(NAME ${name} COMMAND ${ADELM_PYTHON} -B -m pytest -q -p no:cacheprovider ${module})
  set_tests_properties(${name} PROPERTIES TIMEOUT 1800
                       ENVIRONMENT "${test_environment};ADELM_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

add_library(network_file_system MODULE network_file_system.c)

adelm_add_test(statistics_table SOURCES statistics_table.cc)
target_link_libraries(test_statistics_table PRIVATE adelm_output)
