# SPDX-License-Identifier: GPL-3.0-or-later
# What gets installed where, for a prefix, a .deb and a wheel. Every part finds the others by a
# relative path, so an installed tree can be moved and needs no ldconfig.

include(GNUInstallDirs)
set(here ${CMAKE_CURRENT_LIST_DIR})
set(generated ${PROJECT_BINARY_DIR}/packaging)
set(libraries gnuradio-pscc-codec gnuradio-pscc-modem gnuradio-pscc)

if(SKBUILD) # a wheel keeps everything inside the Python package
  set(site_dir .)
  set(bin_dir ${SKBUILD_SCRIPTS_DIR})
  set(library_dir gnuradio/pscc/lib)
  set(blocks_dir gnuradio/pscc/share/blocks)
  set(examples_dir gnuradio/pscc/share/examples)
else()
  # Only a user's GR_PYTHON_DIR is in the cache. GNU Radio's own guess is wrong for /usr.
  set(site_dir $CACHE{GR_PYTHON_DIR})
  if(NOT site_dir)
    execute_process(COMMAND ${Python3_EXECUTABLE} ${here}/prefix.py site ${CMAKE_INSTALL_PREFIX}
      OUTPUT_VARIABLE site_dir OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  set(bin_dir ${CMAKE_INSTALL_BINDIR})
  set(library_dir ${CMAKE_INSTALL_LIBDIR})
  set(blocks_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
  set(examples_dir ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/pscc)
endif()
set(package_dir ${site_dir}/gnuradio/pscc)

# Sets `result` to the way from one installed folder to another.
function(pscc_path_between result from to)
  get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
  file(RELATIVE_PATH path ${from} ${to})
  set(${result} ${path} PARENT_SCOPE)
endfunction()

# The libraries and the Python package.
pscc_path_between(to_libraries ${package_dir} ${library_dir})
get_directory_property(extensions DIRECTORY python/pscc BUILDSYSTEM_TARGETS)
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(${extensions} PROPERTIES
  INSTALL_RPATH $ORIGIN/${to_libraries} INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS gnuradio-pscc-codec gnuradio-pscc-modem
  EXPORT codec DESTINATION ${library_dir} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS gnuradio-pscc EXPORT blocks DESTINATION ${library_dir})
install(TARGETS ${extensions} DESTINATION ${package_dir})
install(DIRECTORY python/pscc/ DESTINATION ${package_dir}
  FILES_MATCHING REGEX "\\.(py|pyi|typed)$" REGEX "/(bindings|__pycache__)$" EXCLUDE)

# Companion's blocks and the examples, and the note that tells the package where they are.
install(DIRECTORY grc/ DESTINATION ${blocks_dir} FILES_MATCHING PATTERN *.yml)
install(DIRECTORY apps/ examples/ DESTINATION ${examples_dir}
  FILES_MATCHING PATTERN *.grc REGEX "/(cpp|__pycache__)$" EXCLUDE)
pscc_path_between(blocks ${package_dir} ${blocks_dir})
pscc_path_between(examples ${package_dir} ${examples_dir})
pscc_write_installation(${generated} ${blocks} ${examples})
install(FILES ${generated}/installation.json DESTINATION ${package_dir})

# The command.
if(SKBUILD)
  set(interpreter python) # pip puts the right one here
  set(to_site "")
else()
  set(interpreter ${Python3_EXECUTABLE})
  pscc_path_between(to_site ${bin_dir} ${site_dir})
endif()
configure_file(${here}/pscc.in ${generated}/pscc @ONLY)
install(PROGRAMS ${generated}/pscc DESTINATION ${bin_dir})

if(SKBUILD)
  return()
endif()

# For C++ programs. Before 1.0, each minor release may change the binary interface.
set_target_properties(${libraries} PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
set(config_dir ${library_dir}/cmake/gnuradio-pscc)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(${generated}/gnuradio-psccConfigVersion.cmake
  COMPATIBILITY SameMajorVersion)
install(FILES ${here}/gnuradio-psccConfig.cmake ${generated}/gnuradio-psccConfigVersion.cmake
  DESTINATION ${config_dir})
install(EXPORT codec NAMESPACE gnuradio:: FILE codecTargets.cmake DESTINATION ${config_dir})
install(EXPORT blocks NAMESPACE gnuradio:: FILE blocksTargets.cmake DESTINATION ${config_dir})
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES examples/cpp/CMakeLists.txt examples/cpp/codec.cc examples/cpp/blocks.cc
  DESTINATION ${examples_dir}/cpp)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

# Say what to export, now and again after installing, when --prefix may have named another place.
set(advise ${Python3_EXECUTABLE} ${here}/prefix.py advise ${bin_dir} ${site_dir} ${blocks_dir})
execute_process(COMMAND ${advise} ${CMAKE_INSTALL_PREFIX})
install(CODE "set(advise [[${advise}]])")
install(CODE [[
  if("$ENV{DESTDIR}" STREQUAL "")
    execute_process(COMMAND ${advise} "${CMAKE_INSTALL_PREFIX}")
  endif()
]])

add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${here}/Uninstall.cmake VERBATIM)
include(${here}/Deb.cmake)
