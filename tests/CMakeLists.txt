find_package(GTest REQUIRED)
find_program(MPIEXEC_EXECUTABLE mpirun REQUIRED)

# Lets Open MPI run as root and on more ranks than cores, and skips its search for a network.
set(test_environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none)

add_library(test_main STATIC support/main.cc)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_main PUBLIC adelm GTest::gtest)

# adelm_add_test(NAME SOURCES a.cc ... [RANKS 1 3]): one GoogleTest program, run on each count.
function(adelm_add_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;RANKS" ${ARGN})
  add_executable(test_${name} ${TEST_SOURCES})
  target_link_libraries(test_${name} PRIVATE test_main)
  if(NOT TEST_RANKS)
    set(TEST_RANKS 1)
  endif()
  foreach(ranks ${TEST_RANKS})
    add_test(NAME ${name}.np${ranks}
             COMMAND ${MPIEXEC_EXECUTABLE} -np ${ranks} $<TARGET_FILE:test_${name}>)
    set_tests_properties(${name}.np${ranks} PROPERTIES
                         ENVIRONMENT "${test_environment}" PROCESSORS ${ranks} TIMEOUT 900)
  endforeach()
endfunction()

foreach(folder parallel input fields mesh fem numerics promise conservation library
        examples program benchmarks fuzz)
  add_subdirectory(${folder})
endforeach()
