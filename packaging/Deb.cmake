# SPDX-License-Identifier: GPL-3.0-or-later
# The .deb, made by `cpack` in the build folder.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT gr-pscc)
string(CONCAT CPACK_PACKAGE_DESCRIPTION
  "Blocks for GNU Radio Companion, a NumPy interface, C++ libraries and the pscc\n"
  "command, all on one vectorised Viterbi decoder.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
# Packing by component leaves install_manifest.txt alone, which `uninstall` relies on.
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_COMPONENTS_ALL Unspecified)
set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
math(EXPR next_minor "${Python3_VERSION_MINOR} + 1")
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
  "gnuradio (>= ${Gnuradio_VERSION})"
  "python3 (>= 3.${Python3_VERSION_MINOR}~)" "python3 (<< 3.${next_minor})"
  python3-matplotlib python3-numpy python3-rich python3-scipy python3-yaml python3-zfec)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS gir1.2-gtk-3.0)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
