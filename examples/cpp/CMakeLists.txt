# SPDX-License-Identifier: GPL-3.0-or-later
# A project of its own, built against an installed gr-pscc.
cmake_minimum_required(VERSION 3.18)
project(pscc-examples LANGUAGES C CXX)

find_package(gnuradio-pscc 0.1 REQUIRED)

add_executable(codec codec.cc)
target_link_libraries(codec PRIVATE gnuradio::gnuradio-pscc-codec)

add_executable(blocks blocks.cc)
target_link_libraries(blocks PRIVATE gnuradio::gnuradio-pscc gnuradio::gnuradio-blocks)
