# SPDX-License-Identifier: GPL-3.0-or-later
add_executable(codec_checks codec_checks.cc)
target_link_libraries(codec_checks PRIVATE gnuradio-pscc-codec)
