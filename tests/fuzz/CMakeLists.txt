# cmake -S . -B build-fuzz -DCMAKE_CXX_COMPILER=clang++ -DADELM_FUZZ=ON
# cmake --build build-fuzz --target fuzz_gmsh
# mkdir corpus && build-fuzz/tests/fuzz/fuzz_gmsh -max_total_time=300 corpus tests/mesh/gmsh_files
option(ADELM_FUZZ "Build the libFuzzer targets; needs Clang" OFF)

add_library(fuzz_flags INTERFACE)
target_include_directories(fuzz_flags INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_include_directories(fuzz_flags SYSTEM INTERFACE ${NETCDF_INCLUDE_DIR} ${UDUNITS2_INCLUDE_DIR})
target_link_libraries(fuzz_flags INTERFACE adelm::deal_ii fmt::fmt ZLIB::ZLIB
                      ${NETCDF_LIBRARY} ${UDUNITS2_LIBRARY} ${CMAKE_DL_LIBS})
if(ADELM_FUZZ)
  set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  target_compile_options(fuzz_flags INTERFACE ${sanitizers} -O1 -gline-tables-only -UNDEBUG)
  target_compile_definitions(fuzz_flags INTERFACE _GLIBCXX_ASSERTIONS)
  target_link_options(fuzz_flags INTERFACE LINKER:--as-needed ${sanitizers})
else()
  target_compile_options(fuzz_flags INTERFACE -O0)
endif()

# adelm_add_fuzzer(NAME pattern ...): NAME.cc with those of the matching sources that it reaches,
# all under the sanitizers. Without ADELM_FUZZ it is only compiled, to keep up with the library.
function(adelm_add_fuzzer name)
  if(ADELM_FUZZ)
    list(TRANSFORM ARGN REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/source/\\1.cc")
    file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/input/*.cc ${ARGN})
    add_library(fuzzed_${name} STATIC ${sources})
    target_link_libraries(fuzzed_${name} PUBLIC fuzz_flags)
    add_executable(fuzz_${name} ${name}.cc)
    target_link_libraries(fuzz_${name} PRIVATE fuzzed_${name})
  else()
    add_library(fuzz_${name} OBJECT ${name}.cc)
    target_link_libraries(fuzz_${name} PRIVATE fuzz_flags)
  endif()
endfunction()

adelm_add_fuzzer(expression evaluation/* formulas/* features/*)
adelm_add_fuzzer(gmsh mesh/cell_builder mesh/element_shape mesh/gmsh*)
adelm_add_fuzzer(dates_and_units data/calendar data/unit*)
adelm_add_fuzzer(tables data/ascii_data data/calendar data/sample_points data/table* data/unit*)
set(data_sources evaluation/* data/* mesh/box_tree mesh/geometry mesh/inverse_maps mesh/mesh_checks
    mesh/multilinear mesh/pinches mesh/planar_domain mesh/polygon mesh/sides mesh/tree_locator
    mesh/triangle_mesh)
adelm_add_fuzzer(data_files ${data_sources})
adelm_add_fuzzer(model_files ${data_sources})
adelm_add_fuzzer(parameters evaluation/* formulas/* app/binder app/parameter* app/words)
