# A site's deal.II is stood in for by the variables that its CMake package would set.
add_test(NAME project.site_flags COMMAND ${CMAKE_COMMAND} -S ${CMAKE_CURRENT_SOURCE_DIR}/site
         -B ${CMAKE_CURRENT_BINARY_DIR}/site -G ${CMAKE_GENERATOR})

function(adelm_add_refusal name version expected)
  list(TRANSFORM ARGN REPLACE "(.+)" "-DDEAL_II_WITH_\\1=ON")
  add_test(NAME project.${name} COMMAND ${CMAKE_COMMAND} -DDEAL_II_VERSION=${version} ${ARGN}
           -P ${PROJECT_SOURCE_DIR}/source/package/deal_ii_features.cmake)
  set_tests_properties(project.${name} PROPERTIES
                       PASS_REGULAR_EXPRESSION "CMake Error.*without[ \n]+${expected}")
endfunction()
adelm_add_refusal(without_p4est 9.6.2 p4est MPI TRILINOS)
adelm_add_refusal(without_epetra 9.8.0 "Trilinos's Epetra" MPI P4EST TRILINOS)

add_test(NAME project.folder_order COMMAND ${ADELM_PYTHON} -B -m pytest -q -p no:cacheprovider
         ${CMAKE_CURRENT_SOURCE_DIR}/test_folder_order.py)
