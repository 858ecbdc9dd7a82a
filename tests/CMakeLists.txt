find_package(GTest REQUIRED)
find_program(MPIEXEC_EXECUTABLE mpirun REQUIRED)

file(STRINGS open_mpi.env test_environment REGEX "^[A-Z]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS open_mpi.env)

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

foreach(folder parallel input data fields mesh fem control numerics promise conservation library
        examples program benchmarks fuzz project)
  add_subdirectory(${folder})
endforeach()
