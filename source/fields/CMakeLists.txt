target_sources(adelm PRIVATE
  make_evaluator.cc
  plugin_field.cc
)
target_link_libraries(adelm PRIVATE ${CMAKE_DL_LIBS})
