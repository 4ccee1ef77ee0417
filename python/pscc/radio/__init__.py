# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings, radios and numbered packets: what `pscc tx` and `pscc rx` put round the modem."""
