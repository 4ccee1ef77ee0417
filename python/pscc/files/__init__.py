# SPDX-License-Identifier: GPL-3.0-or-later
"""Bits and symbols in files and pipes, in constant memory: what `pscc encode` and `decode` do."""
