# deal.II's own set-up macro would force -g -O2 and C++17 on the kernels.
add_library(adelm_build_flags INTERFACE)
target_include_directories(adelm_build_flags SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(adelm_build_flags INTERFACE
  ${DEAL_II_USER_DEFINITIONS} OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX $<$<CONFIG:Debug>:DEBUG>)
target_compile_options(adelm_build_flags INTERFACE
  -Wall -Wextra -Wpedantic -Wno-psabi -fopenmp-simd -fno-math-errno -fno-trapping-math
  -ffp-contract=fast -fno-semantic-interposition $<$<BOOL:${ADELM_WARNINGS_AS_ERRORS}>:-Werror>)
target_link_libraries(adelm_build_flags INTERFACE ${DEAL_II_LIBRARIES} fmt::fmt)
target_link_options(adelm_build_flags INTERFACE -fuse-ld=gold LINKER:--as-needed)

add_library(adelm STATIC)
target_include_directories(adelm PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(adelm PUBLIC adelm_build_flags)

foreach(folder parallel input fields mesh problem characteristics discretization adaptivity solver
        output app report)
  add_subdirectory(${folder})
endforeach()
