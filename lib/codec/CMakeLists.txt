# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-pscc-codec SHARED ${sources})
target_include_directories(gnuradio-pscc-codec
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(gnuradio-pscc-codec PUBLIC cxx_std_17)
target_link_libraries(gnuradio-pscc-codec PRIVATE hwy::hwy Threads::Threads)
# The kernels need vectors of a size known when compiling, which rules out SVE and RVV.
# The x86 targets left out would only repeat their neighbours.
target_compile_definitions(gnuradio-pscc-codec PRIVATE
  HWY_COMPILE_ALL_ATTAINABLE
  "HWY_DISABLED_TARGETS=~(HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_NEON|HWY_EMU128|HWY_SCALAR)")
