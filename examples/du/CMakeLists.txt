cmake_minimum_required(VERSION 3.18)
project(du C CXX)

find_package(nrsched REQUIRED)

add_executable(du_cc du.cc)
target_link_libraries(du_cc PRIVATE nrsched::nrsched)

add_executable(du_c du.c)
target_link_libraries(du_c PRIVATE nrsched::static)
