target_sources(adelm PRIVATE
  field_context.cc
)
