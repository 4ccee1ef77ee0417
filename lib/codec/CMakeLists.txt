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
  # Without the second, Highway 1.0.3 compiles for AES too, which some of these processors lack.
  set(targets HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
  # The kernels need vectors of a size known when compiling. NEON's name varies between releases.
  set(disabled "(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
else()
  find_package(hwy 1.0 REQUIRED)
  target_link_libraries(gnuradio-pscc-codec PRIVATE hwy::hwy)
  set(targets HWY_COMPILE_ALL_ATTAINABLE)
  # Highway's other x86 targets would only repeat their neighbours.
  set(enabled HWY_NEON|HWY_EMU128|HWY_SCALAR)
  if(avx512 IN_LIST PSCC_X86_TARGETS)
    list(APPEND PSCC_X86_TARGETS avx2) # whose kernels it borrows
  endif()
  foreach(target sse4 avx2 avx512)
    if(target IN_LIST PSCC_X86_TARGETS)
      string(TOUPPER ${target} name)
      string(REPLACE 512 3 name ${name})
      string(PREPEND enabled HWY_${name}|)
    endif()
  endforeach()
  set(disabled "~(${enabled})")
endif()
target_compile_definitions(gnuradio-pscc-codec PRIVATE ${targets} "HWY_DISABLED_TARGETS=${disabled}")
# A file with vector code includes itself once for each target, so it must be compiled alone.
foreach(source IN LISTS sources)
  file(STRINGS ${source} vectorised REGEX foreach_target)
  if(vectorised)
    set_source_files_properties(${source} PROPERTIES
      SKIP_UNITY_BUILD_INCLUSION ON COMPILE_FLAGS "${PSCC_VECTOR_FLAGS}")
  endif()
endforeach()
# Otherwise GCC puts off the sums of |r| to the end of a step, and spills their terms.
set_source_files_properties(kernels/simplex_float.cc PROPERTIES
  COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
