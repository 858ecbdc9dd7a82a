include(GNUInstallDirs)

# Each example is a project of its own, built against an installed tree that has been moved.
set(tree ${CMAKE_CURRENT_BINARY_DIR}/installed)
add_test(NAME examples.install COMMAND ${CMAKE_COMMAND} -DBUILD=${PROJECT_BINARY_DIR} -DTREE=${tree}
         -P ${CMAKE_CURRENT_SOURCE_DIR}/install_and_move.cmake)
set_tests_properties(examples.install PROPERTIES FIXTURES_SETUP installed_tree)

foreach(example plugin darcy)
  add_test(NAME examples.${example}.build COMMAND ${CMAKE_CTEST_COMMAND}
           --build-and-test ${tree}/${CMAKE_INSTALL_DATADIR}/adelm/examples/${example}
                            ${CMAKE_CURRENT_BINARY_DIR}/${example}
           --build-generator ${CMAKE_GENERATOR}
           --build-options -DCMAKE_PREFIX_PATH=${tree} -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER})
  set_tests_properties(examples.${example}.build PROPERTIES
                       FIXTURES_REQUIRED installed_tree FIXTURES_SETUP ${example})
endforeach()

foreach(ranks 1 3)
  set(mpirun ${MPIEXEC_EXECUTABLE} -np ${ranks})
  add_test(NAME examples.darcy.np${ranks} COMMAND ${mpirun} darcy/darcy)
  add_test(NAME examples.plugin.np${ranks} COMMAND ${CMAKE_COMMAND} "-DMPIRUN=${mpirun}"
           -DTREE=${tree} -DOUTPUT=vortex-np${ranks} -P ${CMAKE_CURRENT_SOURCE_DIR}/run_plugin.cmake)
  foreach(example plugin darcy)
    set_tests_properties(examples.${example}.np${ranks} PROPERTIES FIXTURES_REQUIRED ${example}
                         ENVIRONMENT "${test_environment}" PROCESSORS ${ranks} TIMEOUT 900)
  endforeach()
endforeach()

# Never built: it gives the linter the flags for this file.
add_library(darcy_for_lint OBJECT EXCLUDE_FROM_ALL darcy/darcy.cc)
target_link_libraries(darcy_for_lint PRIVATE adelm)
