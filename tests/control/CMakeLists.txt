adelm_add_test(control SOURCES controller.cc parts.cc)
