# SPDX-License-Identifier: GPL-3.0-or-later
"""The containers that recorders put samples in, one to a module."""
