target_sources(adelm PRIVATE
  constants.cc expression_field.cc expression_functions.cc expression_graph.cc expression_parser.cc
  expression_program.cc expression_tokens.cc make_evaluator.cc operation.cc plugin_field.cc
  vector_math.cc)
target_link_libraries(adelm PRIVATE ${CMAKE_DL_LIBS})
