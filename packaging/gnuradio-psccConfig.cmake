# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-pscc [COMPONENTS codec]) defines:
#
#   gnuradio::gnuradio-pscc-codec   the code, its encoders and decoders
#   gnuradio::gnuradio-pscc-modem   the burst modem
#   gnuradio::gnuradio-pscc         the blocks
#
# With the component `codec` alone, it leaves out the blocks and needs no GNU Radio headers.

foreach(pscc_component IN LISTS gnuradio-pscc_FIND_COMPONENTS)
  if(NOT pscc_component MATCHES "^(codec|blocks)$")
    set(gnuradio-pscc_FOUND FALSE)
    set(gnuradio-pscc_NOT_FOUND_MESSAGE "The components are codec and blocks, got ${pscc_component}")
    return()
  endif()
endforeach()

include(${CMAKE_CURRENT_LIST_DIR}/codecTargets.cmake)
if(NOT gnuradio-pscc_FIND_COMPONENTS STREQUAL "codec")
  include(CMakeFindDependencyMacro)
  find_dependency(Gnuradio 3.10 COMPONENTS blocks fec)
  include(${CMAKE_CURRENT_LIST_DIR}/blocksTargets.cmake)
endif()
