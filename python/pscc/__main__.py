# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the pscc command as ``python3 -m gnuradio.pscc``."""

import sys

from .cli.main import main

if __name__ == "__main__":
    sys.exit(main())
