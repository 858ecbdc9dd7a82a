# cmake -S . -B build-fuzz -DCMAKE_CXX_COMPILER=clang++ -DADELM_FUZZ=ON
# cmake --build build-fuzz --target fuzz_gmsh
# mkdir corpus && build-fuzz/tests/fuzz/fuzz_gmsh -max_total_time=60 corpus tests/mesh/gmsh_files
option(ADELM_FUZZ "Build the libFuzzer targets; needs Clang" OFF)

# adelm_add_fuzzer(NAME source ...): NAME.cc with the library's sources that it reaches, all under
# the sanitizers. Without ADELM_FUZZ it is only compiled, so that it keeps up with the library.
function(adelm_add_fuzzer name)
  if(ADELM_FUZZ)
    list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/source/)
    add_executable(fuzz_${name} ${name}.cc ${ARGN})
    set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
    target_compile_options(fuzz_${name} PRIVATE ${sanitizers} -O1 -gline-tables-only)
    target_compile_definitions(fuzz_${name} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(fuzz_${name} PRIVATE ${sanitizers})
  else()
    add_library(fuzz_${name} OBJECT ${name}.cc)
  endif()
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(fuzz_${name} PRIVATE fmt::fmt ZLIB::ZLIB ${CMAKE_DL_LIBS})
endfunction()

adelm_add_fuzzer(expression
  formulas/data_names.cc formulas/expression_breaks.cc formulas/level_crossings.cc
  formulas/constants.cc formulas/expression_enclosure.cc formulas/expression_field.cc
  formulas/expression_functions.cc formulas/expression_graph.cc formulas/expression_parser.cc
  formulas/expression_program.cc formulas/expression_smoothness.cc formulas/expression_tokens.cc
  features/feature_bisection.cc features/feature_profile.cc features/feature_sampling.cc
  features/feature_range_search.cc
  features/features.cc evaluation/field_context.cc formulas/interval_arithmetic.cc formulas/operation.cc
  formulas/vector_math.cc input/cells.cc input/suggestion.cc)
adelm_add_fuzzer(gmsh
  input/cells.cc input/text_file.cc mesh/cell_builder.cc mesh/element_shape.cc mesh/gmsh.cc
  mesh/gmsh_file.cc mesh/gmsh_scanner.cc)
adelm_add_fuzzer(dates_and_units data/calendar.cc data/unit_product.cc data/units.cc input/cells.cc)
adelm_add_fuzzer(data_files
  data/ascii_data.cc data/axis_locator.cc data/calendar.cc data/data_axis.cc
  data/data_field.cc data/data_series.cc data/nearest_valid.cc data/netcdf_data.cc
  data/netcdf_file.cc data/netcdf_header.cc data/netcdf_layout.cc data/range_pyramid.cc
  data/unit_product.cc data/units.cc input/cells.cc input/sample_points.cc input/table_reader.cc input/text_file.cc)
target_include_directories(fuzz_data_files SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
target_link_libraries(fuzz_data_files PRIVATE ${NETCDF_LIBRARY} ${UDUNITS2_LIBRARY})
target_link_libraries(fuzz_dates_and_units PRIVATE ${UDUNITS2_LIBRARY})
adelm_add_fuzzer(parameters
  app/binder.cc app/parameter_declarations.cc app/parameter_file.cc app/parameter_listing.cc
  app/parameter_table.cc app/parameters.cc app/words.cc formulas/constants.cc
  formulas/expression_functions.cc formulas/expression_graph.cc formulas/expression_parser.cc
  formulas/expression_tokens.cc formulas/operation.cc formulas/vector_math.cc input/cells.cc
  input/suggestion.cc)
