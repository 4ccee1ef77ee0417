# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates: measured by simulation, and bounded from the distance spectrum.

SciPy, Matplotlib and Dask are imported only by the calls that use them.
"""

from .limit import frame_error_limit
from .plot import plot_results
from .spectrum import distance_spectrum
from .storage import load_results
from .sweep import simulate
from .theory import asymptotic_gain_db, uncoded_ber, union_bound

__all__ = [
    "asymptotic_gain_db",
    "distance_spectrum",
    "frame_error_limit",
    "load_results",
    "plot_results",
    "simulate",
    "uncoded_ber",
    "union_bound",
]
