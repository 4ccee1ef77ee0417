# SPDX-License-Identifier: GPL-3.0-or-later
# Sets Python3_EXECUTABLE to a Python that can import GNU Radio, or stops and names one.

function(pscc_imports_gnuradio python result)
  # -E looks past the PYTHONPATH with which pip hides the system's packages during a build.
  foreach(flag -E -B)
    execute_process(COMMAND ${python} ${flag} -c "import gnuradio.gr"
      RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(NOT failed)
      set(${result} TRUE PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()

if(Python3_EXECUTABLE)
  pscc_imports_gnuradio(${Python3_EXECUTABLE} usable)
endif()
if(NOT usable)
  execute_process(COMMAND bash ${CMAKE_CURRENT_LIST_DIR}/../tools/find-python
    OUTPUT_VARIABLE owner OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT owner)
    message(FATAL_ERROR "No Python here can run 'from gnuradio import gr'. Install GNU Radio 3.10 "
      "(on Debian: apt-get install gnuradio gnuradio-dev).")
  elseif(Python3_EXECUTABLE)
    message(FATAL_ERROR "${Python3_EXECUTABLE} cannot import GNU Radio. "
      "Use the Python that can: -DPython3_EXECUTABLE=${owner}")
  endif()
  set(Python3_EXECUTABLE ${owner} CACHE FILEPATH "The Python that GNU Radio is installed for")
endif()
message(STATUS "Python with GNU Radio: ${Python3_EXECUTABLE}")
