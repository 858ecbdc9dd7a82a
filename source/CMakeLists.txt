include(CheckLinkerFlag)

include(package/deal_ii_features.cmake)
include(package/deal_ii.cmake)

add_library(adelm_build_flags INTERFACE)
target_compile_options(adelm_build_flags INTERFACE
  -Wall -Wextra -Wpedantic -Wno-psabi -fopenmp-simd -fno-math-errno -fno-trapping-math
  -ffp-contract=fast -fno-semantic-interposition $<$<BOOL:${ADELM_WARNINGS_AS_ERRORS}>:-Werror>)
# A project that builds adelm with itself may have chosen no build type.
if(NOT CMAKE_BUILD_TYPE)
  target_compile_options(adelm_build_flags INTERFACE -O3 -DNDEBUG)
endif()
target_link_libraries(adelm_build_flags INTERFACE adelm::deal_ii fmt::fmt)
target_link_options(adelm_build_flags INTERFACE LINKER:--as-needed)
check_linker_flag(CXX -fuse-ld=gold ADELM_HAVE_GOLD)
if(ADELM_HAVE_GOLD)
  target_link_options(adelm_build_flags INTERFACE -fuse-ld=gold)
endif()

add_library(adelm SHARED)
add_library(adelm::adelm ALIAS adelm)
# A minor version may add members to Problem and Settings: old sources compile, old binaries must not
# load the new library.
set_target_properties(adelm PROPERTIES DEFINE_SYMBOL ""
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(adelm PUBLIC cxx_std_20)
target_include_directories(adelm PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(adelm PUBLIC adelm::deal_ii PRIVATE adelm_build_flags)
# The library's calls to itself need no search through deal.II's two hundred libraries.
target_link_options(adelm PRIVATE LINKER:-Bsymbolic-functions LINKER:-z,now)
if(PROJECT_IS_TOP_LEVEL)
  target_link_libraries(adelm INTERFACE $<BUILD_INTERFACE:adelm_build_flags>)
endif()

foreach(folder parallel input evaluation mesh formulas data fields features problem fem linear
        characteristics diffusion collocation integrators conservation meshing schemes control
        host checkpoint solver output app report package)
  add_subdirectory(${folder})
endforeach()
