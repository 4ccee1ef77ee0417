# SPDX-License-Identifier: GPL-3.0-or-later

# GNU Radio's package uses find modules that later CMakes warn of.
set(CMAKE_POLICY_DEFAULT_CMP0148 OLD)
set(CMAKE_POLICY_DEFAULT_CMP0167 OLD)
cmake_minimum_required(VERSION 3.18)

file(STRINGS python/pscc/_version.py version REGEX "^__version__")
string(REGEX MATCH "[0-9.]+" version "${version}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS python/pscc/_version.py)
project(gr-pscc VERSION ${version} LANGUAGES C CXX
  DESCRIPTION "k-partial simplex convolutional codes for GNU Radio")

option(PSCC_CODEC_ONLY "Build only the codec and its checks, without GNU Radio or Python" OFF)
set(PSCC_X86_TARGETS avx512 avx2 sse4 CACHE STRING "The x86 vector targets to build, beside scalar")
set(PSCC_VECTOR_FLAGS "" CACHE STRING "Further compiler flags for the files with vector code")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON) # a change inside a library links nothing else again
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_compile_options(-Wall -Wextra)

# A GNU Radio from conda must not be mixed with the system's FFTW or Highway.
execute_process(COMMAND gnuradio-config-info --prefix
  OUTPUT_VARIABLE gnuradio_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
if(EXISTS "${gnuradio_prefix}/conda-meta")
  list(APPEND CMAKE_PREFIX_PATH ${gnuradio_prefix})
endif()

find_package(Threads REQUIRED)
add_subdirectory(lib/codec)
add_executable(search_codes EXCLUDE_FROM_ALL tools/search_codes.cc)

if(PSCC_CODEC_ONLY)
  add_subdirectory(tests)
  return()
endif()

include(packaging/GnuradioPython.cmake)
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft)
find_package(pybind11 REQUIRED)
add_subdirectory(lib/modem)
add_subdirectory(lib/blocks)
add_subdirectory(python/pscc)
add_subdirectory(tests EXCLUDE_FROM_ALL)
include(packaging/Install.cmake)
