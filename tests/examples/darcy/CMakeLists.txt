cmake_minimum_required(VERSION 3.21)
project(darcy LANGUAGES C CXX)

find_package(adelm 1.0 REQUIRED)

add_executable(darcy darcy.cc)
target_link_libraries(darcy PRIVATE adelm::adelm)
