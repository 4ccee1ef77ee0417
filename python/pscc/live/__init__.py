# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture to send through a link, and a Qt view of what arrives. Only `view` imports Qt."""
