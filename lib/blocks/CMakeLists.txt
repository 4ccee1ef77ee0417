# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
if(sources)
  add_library(gnuradio-pscc SHARED ${sources})
  target_link_libraries(gnuradio-pscc PUBLIC
    gnuradio-pscc-codec $<TARGET_NAME_IF_EXISTS:gnuradio-pscc-modem>
    gnuradio::gnuradio-runtime gnuradio::gnuradio-fec)
endif()
