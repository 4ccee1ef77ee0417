# SPDX-License-Identifier: GPL-3.0-or-later
find_package(FFTW3f REQUIRED) # with GNU Radio's own find module

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-pscc-modem SHARED ${sources})
target_include_directories(gnuradio-pscc-modem PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(gnuradio-pscc-modem
  PUBLIC gnuradio-pscc-codec
  PRIVATE gnuradio::gnuradio-fft fftw3f::fftw3f Volk::volk Threads::Threads)
