# SPDX-License-Identifier: GPL-3.0-or-later
# Noise and channels ship in this library too: programs that use them link it by name.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc ../simulation/*.cc)
add_library(gnuradio-pscc-codec SHARED ${sources})
target_include_directories(gnuradio-pscc-codec
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_features(gnuradio-pscc-codec PUBLIC cxx_std_17)
target_link_libraries(gnuradio-pscc-codec PRIVATE Threads::Threads)

# Highway's library only chooses among targets at run time. On aarch64 NEON is the one target, so
# the headers are enough, and the host's serve a cross-compiler.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  find_path(HWY_INCLUDE_DIR hwy/highway.h REQUIRED)
  target_include_directories(gnuradio-pscc-codec SYSTEM PRIVATE ${HWY_INCLUDE_DIR})
  # Without the second, Highway 1.0 compiles for AES too, which some of these processors lack.
  set(targets HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
else()
  find_package(hwy 1.0 REQUIRED)
  target_link_libraries(gnuradio-pscc-codec PRIVATE hwy::hwy)
  set(targets HWY_COMPILE_ALL_ATTAINABLE)
endif()
# The kernels need vectors of a size known when compiling, which rules out SVE and RVV.
# The x86 targets left out would only repeat their neighbours.
target_compile_definitions(gnuradio-pscc-codec PRIVATE ${targets}
  "HWY_DISABLED_TARGETS=~(HWY_AVX3|HWY_AVX2|HWY_SSE4|HWY_NEON|HWY_EMU128|HWY_SCALAR)")
# Otherwise GCC puts off the sums of |r| to the end of a step, and spills their terms.
set_source_files_properties(kernels/kernel.cc PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
