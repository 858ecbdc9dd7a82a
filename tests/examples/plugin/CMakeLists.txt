cmake_minimum_required(VERSION 3.21)
project(vortex LANGUAGES C CXX)

find_package(adelm 1.0 REQUIRED)

# A plugin needs adelm's header, and none of its libraries.
add_library(vortex MODULE vortex.c)
target_include_directories(vortex PRIVATE
  $<TARGET_PROPERTY:adelm::adelm,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_options(vortex PRIVATE -O2)
configure_file(vortex.prm vortex.prm COPYONLY)
