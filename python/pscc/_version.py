# SPDX-License-Identifier: GPL-3.0-or-later
"""The release number. The build and the packages read it from here."""

__version__ = "0.2.0"
