# SPDX-License-Identifier: GPL-3.0-or-later
"""k-partial simplex convolutional codes, and an exact Viterbi decoder for any code.

>>> code = pscc.code(k=1, delta=6)
>>> pscc.decode(code, pscc.encode(code, [1, 0, 1, 1])).bits
array([1, 0, 1, 1], dtype=uint8)
"""

from ._burst_blocks import burst_rx, burst_tx
from ._channel_blocks import awgn_channel, ber_counter
from ._codec import code, vector_target, vector_targets
from ._packet_blocks import fec_decoder, fec_encoder, pdu_decoder, pdu_encoder
from ._stream_blocks import decoder, encoder
from ._turbo import turbo_code
from ._version import __version__
from .arrays import Decoded
from .block_code import block_decode, block_distances, block_encode
from .convolutional import decode, encode
from .modem import Packet, Receiver, demodulate, link, modulate
from .simulation import (
    asymptotic_gain_db,
    distance_spectrum,
    frame_error_limit,
    load_results,
    plot_results,
    simulate,
    uncoded_ber,
    union_bound,
)
from .soft import DecodedList, decode_list, decode_soft
from .turbo import TurboDecoded

__all__ = [
    "Decoded",
    "DecodedList",
    "Packet",
    "Receiver",
    "TurboDecoded",
    "__version__",
    "asymptotic_gain_db",
    "awgn_channel",
    "ber_counter",
    "block_decode",
    "block_distances",
    "block_encode",
    "burst_rx",
    "burst_tx",
    "code",
    "decode",
    "decode_list",
    "decode_soft",
    "decoder",
    "demodulate",
    "distance_spectrum",
    "encode",
    "encoder",
    "fec_decoder",
    "fec_encoder",
    "frame_error_limit",
    "link",
    "load_results",
    "modulate",
    "pdu_decoder",
    "pdu_encoder",
    "plot_results",
    "simulate",
    "turbo_code",
    "uncoded_ber",
    "union_bound",
    "vector_target",
    "vector_targets",
]
