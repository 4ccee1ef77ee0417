# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-pscc SHARED ${sources})
target_link_libraries(gnuradio-pscc PUBLIC
  gnuradio-pscc-codec gnuradio-pscc-modem gnuradio::gnuradio-runtime gnuradio::gnuradio-fec)
