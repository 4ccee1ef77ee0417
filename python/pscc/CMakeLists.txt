# SPDX-License-Identifier: GPL-3.0-or-later

# The build tree holds an importable gnuradio.pscc: links to the sources beside the extensions.
set(package ${PROJECT_BINARY_DIR}/site/gnuradio/pscc)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py *.pyi *.typed)
file(GLOB_RECURSE links ${package}/*.py ${package}/*.pyi)
foreach(link IN LISTS links)
  if(NOT EXISTS ${link}) # its source is gone
    file(REMOVE ${link})
  endif()
endforeach()
foreach(source IN LISTS sources)
  get_filename_component(folder ${package}/${source} DIRECTORY)
  if(NOT IS_SYMLINK ${package}/${source})
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${package}/${source} SYMBOLIC)
  endif()
endforeach()

# The package gnuradio looks beside its __init__.py first. With a link to that file here, this build
# wins over a copy that is installed next to GNU Radio.
execute_process(
  COMMAND ${Python3_EXECUTABLE} -c "import gnuradio.gr as gr; print(gr.__path__[0], end='')"
  OUTPUT_VARIABLE runtime ERROR_QUIET)
if(runtime AND NOT EXISTS ${package}/../__init__.py)
  get_filename_component(gnuradio ${runtime} DIRECTORY)
  file(CREATE_LINK ${gnuradio}/__init__.py ${package}/../__init__.py SYMBOLIC)
endif()

# Writes the note that installation.py reads. The arguments after `blocks` are folders of examples.
function(pscc_write_installation folder blocks)
  list(JOIN ARGN [[", "]] examples)
  file(CONFIGURE OUTPUT ${folder}/installation.json @ONLY CONTENT
    [[{"gnuradio": "@Gnuradio_VERSION@", "blocks": "@blocks@", "examples": ["@examples@"]}]])
endfunction()
pscc_write_installation(${package}
  ${PROJECT_SOURCE_DIR}/grc ${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/apps)

# Extensions share types only under one ABI name, and conda's GNU Radio empties parts of that name.
file(READ ${Gnuradio_DIR}/GrPybind.cmake gnuradio_rules)
string(REGEX MATCHALL [[PYBIND11_[A-Z_]+=""]] abi_name "${gnuradio_rules}")

# bindings/NAME.cc is the extension _NAME. Each links only the layer that it binds.
function(pscc_add_extension name library)
  pybind11_add_module(_${name} NO_EXTRAS bindings/${name}.cc)
  target_link_libraries(_${name} PRIVATE ${library})
  target_compile_definitions(_${name} PRIVATE ${abi_name})
  target_compile_options(_${name} PRIVATE -O1) # glue only, and slow to compile
  set_target_properties(_${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
endfunction()

pscc_add_extension(codec gnuradio-pscc-codec)
pscc_add_extension(soft gnuradio-pscc-codec)
pscc_add_extension(turbo gnuradio-pscc-codec)
pscc_add_extension(channel gnuradio-pscc-codec)
pscc_add_extension(modem gnuradio-pscc-modem)
pscc_add_extension(stream_blocks gnuradio-pscc)
pscc_add_extension(channel_blocks gnuradio-pscc)
pscc_add_extension(packet_blocks gnuradio-pscc)
pscc_add_extension(burst_blocks gnuradio-pscc)
