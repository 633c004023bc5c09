# cmake -S . -B build && cmake --build build && ctest --test-dir build --output-on-failure
#
# sam_tables.h is committed with the project, so that building it needs no samexact. It is from
#   samexact tables export --form uniform --case generic-d1-s1-small --case 'skellam-*' \
#       --case near-half --max-order 4 --prefix sam --output sam_tables.h
cmake_minimum_required(VERSION 3.20)
project(my_correction C)

add_library(correction correction.c)

enable_testing()
add_executable(test_correction test_correction.c)
target_link_libraries(test_correction correction)
add_test(NAME reference_tables COMMAND test_correction)
