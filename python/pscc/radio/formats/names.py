# SPDX-License-Identifier: GPL-3.0-or-later
"""What recorders say of a file in its name."""

import re
from pathlib import Path

from . import sigmf

_EXTENSIONS = {
    "cf32": (".cf32", ".fc32", ".cfile", ".complex", "_fc.raw", ".f32"),
    "cs32": (".cs32", ".s32"),
    "cs16": (".cs16", ".sc16", ".ci16", ".complex32s", ".s16"),
    "cu16": (".cu16", ".complex32u"),
    "cs8": (".cs8", ".sc8", ".ci8", ".complex16s", ".s8"),
    "cu8": (".cu8", ".complex16u"),
    "wav": (".wav",),
    "sdriq": (".sdriq",),
    "sigmf": sigmf.EXTENSIONS,
}
# To SatDump .s16 and .f32 hold I and Q. To audio programs, and after these words of rtl_433's,
# they hold one channel.
_ONE_CHANNEL = re.compile(r"\.(am|fm|i|q)\.[sf]\d+$")

_NUMBER = r"\d+(?:\.\d+)?"
_RECORDERS = (
    r"gqrx_\d+_\d+_(?P<frequency>\d+)_(?P<rate>\d+)_fc\.",
    rf"_(?P<frequency>{_NUMBER}M)_(?P<rate>{_NUMBER}k)\.",  # rtl_433
    r"_(?P<rate>\d+)SPS_(?P<frequency>\d+)Hz",  # SatDump
    # URH has _ for the decimal point, and rounds the frequency too much to tune by.
    r"Hz-(?P<rate>\d+(?:_\d+)?[KM]?)Sps",
)
_EXPONENTS = str.maketrans({"_": ".", "k": "e3", "K": "e3", "M": "e6"})


def format_of(name: str, *, audio: bool = False) -> str | None:
    """The format that the extension names, if any."""
    name = name.lower()
    if audio and name.endswith((".s16", ".f32")):
        return name[-3:]
    if _ONE_CHANNEL.search(name):
        raise ValueError("by its name this is one channel from rtl_433, not I and Q; use its .cu8")
    return next((key for key, endings in _EXTENSIONS.items() if name.endswith(endings)), None)


def rate_and_frequency(name: str) -> tuple[float | None, float | None]:
    """The sample rate and the centre frequency, where a recorder has put them in the name."""
    for pattern in _RECORDERS:
        if match := re.search(pattern, Path(name).name):
            found = {k: float(text.translate(_EXPONENTS)) for k, text in match.groupdict().items()}
            return found["rate"] or None, found.get("frequency") or None
    return None, None
