# SPDX-License-Identifier: GPL-3.0-or-later
"""k-partial simplex convolutional codes for GNU Radio."""

import importlib
import importlib.util

from ._version import __version__ as __version__

for _name in (
    "_codec convolutional block_code modem simulation "
    "_stream_blocks _channel_blocks _packet_blocks _burst_blocks"
).split():
    if importlib.util.find_spec(f"{__name__}.{_name}"):
        _module = importlib.import_module(f"{__name__}.{_name}")
        _public = [name for name in dir(_module) if not name.startswith("_")]
        globals().update({n: getattr(_module, n) for n in getattr(_module, "__all__", _public)})
