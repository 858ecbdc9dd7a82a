cmake_minimum_required(VERSION 3.21)
project(adelm VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "Convection-dominated transport to a given accuracy")

option(ADELM_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(ADELM_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)

add_subdirectory(source)
if(ADELM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
