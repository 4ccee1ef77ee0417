# SPDX-License-Identifier: GPL-3.0-or-later
# Sets PSCC_GNURADIO_PYTHON to the Python that GNU Radio is installed for, and builds for that one
# unless Python3_EXECUTABLE names another that can import GNU Radio, such as a venv's.

if(NOT Python3_EXECUTABLE AND PYTHON_EXECUTABLE) # the name that other GNU Radio modules take
  set(Python3_EXECUTABLE ${PYTHON_EXECUTABLE})
endif()

execute_process(COMMAND bash ${PROJECT_SOURCE_DIR}/tools/find-python ${Python3_EXECUTABLE}
  OUTPUT_VARIABLE python OUTPUT_STRIP_TRAILING_WHITESPACE)
execute_process(COMMAND bash ${PROJECT_SOURCE_DIR}/tools/find-python
  OUTPUT_VARIABLE PSCC_GNURADIO_PYTHON OUTPUT_STRIP_TRAILING_WHITESPACE)

if(NOT python AND PSCC_GNURADIO_PYTHON)
  message(FATAL_ERROR "${Python3_EXECUTABLE} cannot import GNU Radio. "
    "Use the Python that can: -DPython3_EXECUTABLE=${PSCC_GNURADIO_PYTHON}")
elseif(NOT python)
  message(FATAL_ERROR "No Python here can run 'from gnuradio import gr'. Install GNU Radio 3.10 "
    "(on Debian: apt-get install gnuradio gnuradio-dev).")
elseif(NOT PSCC_GNURADIO_PYTHON)
  set(PSCC_GNURADIO_PYTHON ${python})
endif()
set(Python3_EXECUTABLE ${python} CACHE FILEPATH "The Python to build for")
set(PYTHON_EXECUTABLE ${Python3_EXECUTABLE}) # as GNU Radio and pybind11 call it
message(STATUS "Python with GNU Radio: ${Python3_EXECUTABLE}")
