# Defines adelm::deal_ii from a deal.II that has been found, in the flavour ADELM_DEAL_II_FLAVOUR.
# deal.II's own set-up macro would force -g -O2 and C++17 on the kernels.
if(NOT TARGET adelm::deal_ii)
  add_library(adelm::deal_ii INTERFACE IMPORTED GLOBAL)
  target_include_directories(adelm::deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(adelm::deal_ii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX
    $<$<STREQUAL:${ADELM_DEAL_II_FLAVOUR},DEBUG>:DEBUG>)
  target_link_libraries(adelm::deal_ii INTERFACE ${DEAL_II_LIBRARIES_${ADELM_DEAL_II_FLAVOUR}})
endif()
