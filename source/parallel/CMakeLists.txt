target_sources(adelm PRIVATE collective.cc exchange.cc memory.cc)
