# SPDX-License-Identifier: GPL-3.0-or-later
"""The pscc command. See main.py for what makes a module here a command."""
