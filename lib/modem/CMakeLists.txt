# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
if(sources)
  add_library(gnuradio-pscc-modem SHARED ${sources})
  target_link_libraries(gnuradio-pscc-modem
    PUBLIC gnuradio-pscc-codec
    PRIVATE gnuradio::gnuradio-fft gnuradio::gnuradio-filter Volk::volk Threads::Threads)
endif()
