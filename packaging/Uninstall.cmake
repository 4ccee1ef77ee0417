# SPDX-License-Identifier: GPL-3.0-or-later
# Removes what the last `cmake --install` of this build put in place.

if(NOT EXISTS ${CMAKE_CURRENT_BINARY_DIR}/install_manifest.txt)
  message(FATAL_ERROR "Nothing has been installed from this build.")
endif()
file(READ install_manifest.txt manifest)
string(REPLACE "\n" ";" manifest "${manifest}")

foreach(file IN LISTS manifest)
  set(file "$ENV{DESTDIR}${file}")
  message(STATUS "Removing: ${file}")
  file(REMOVE "${file}")
  if(EXISTS "${file}")
    message(FATAL_ERROR "Cannot remove ${file}. Was it installed with sudo?")
  endif()

  get_filename_component(folder "${file}" DIRECTORY)
  if(folder MATCHES "/gnuradio/pscc(/[a-z_]+)*$" AND file MATCHES "\\.py$")
    file(REMOVE_RECURSE "${folder}/__pycache__")
  endif()
  # Our own folders go once they are empty: Python would import an empty gnuradio/pscc.
  while(folder MATCHES "/((gnuradio|examples)/pscc(/[a-z_]+)*|cmake/gnuradio-pscc|doc/gr-pscc)$")
    execute_process(COMMAND rmdir "${folder}" ERROR_QUIET)
    get_filename_component(folder "${folder}" DIRECTORY)
  endwhile()
endforeach()
