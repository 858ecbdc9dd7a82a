target_sources(adelm PRIVATE
  constants.cc
  data_names.cc
  expression_breaks.cc
  expression_enclosure.cc
  expression_field.cc
  expression_functions.cc
  expression_graph.cc
  expression_parser.cc
  expression_program.cc
  expression_smoothness.cc
  expression_tokens.cc
  interval_arithmetic.cc
  level_crossings.cc
  operation.cc
  search_allowance.cc
  vector_math.cc
)
