# SPDX-License-Identifier: GPL-3.0-or-later
"""simulate(): error-rate curves, from settings to saved results."""

from collections.abc import Callable, Iterable

from ..output import PathLike, check_outputs
from .checkpoint import Checkpoint
from .cluster import cluster_workers
from .codes import CodeLike
from .dispatch import advance
from .jobs import Job
from .plot import check_plot, plot_results
from .results import Results
from .settings import Settings, whole
from .workers import MAX_JOBS, local_workers, usable_cores


def simulate(
    codes: CodeLike | Iterable[CodeLike],
    ebn0_db: float | Iterable[float] | None = None,
    *,
    crossover: float | Iterable[float] | None = None,
    channel: str = "awgn",
    decisions: str | None = None,
    mode: str = "terminated",
    frame_bits: int = 1024,
    errors: int = 100,
    max_bits: float = 1e8,
    seed: int = 0,
    baseline: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    json: PathLike | None = None,
    csv: PathLike | None = None,
    plot: PathLike | None = None,
    fer_plot: PathLike | None = None,
    existing: str = "resume",
    progress: Callable[[Results], object] | None = None,
) -> Results:
    """Measure the bit and frame error rates of BPSK links, as ``pscc ber`` does.

    Args:
        codes: a code, a turbo code, the text of either, a pair (k, delta), or several of these.
        ebn0_db: energy per message bit over noise density. A frame's tail counts toward it.
        crossover: for the channel "bsc", probabilities to use in place of `ebn0_db`.
        channel: "awgn"; "bsc"; or "rayleigh", with a fresh and known gain on each symbol.
        decisions: "soft" (the default, but for "bsc"), "int8" or "hard".
        mode: "terminated", "truncated" or "tailbiting".
        frame_bits: message bits a frame, rounded up to a multiple of each code's k.
        errors: a point stops at this many wrong frames,
        max_bits: or with the frame that reaches this many bits.
        seed: fixes the counts, whatever the workers.
        baseline: also measure GNU Radio's K=7 rate-1/2 code.
        jobs: threads on this machine; by default one for each core.
        scheduler: the address of a Dask scheduler, whose workers then do the work.
        json, csv: files that are kept up to date during the run.
        plot: a PNG, SVG or PDF file of the bit error rates, drawn at the end.
        fer_plot: the same of the frame error rates, with the limit for any code of that length.
        existing: what to do if `json` or `csv` exists. "resume" goes on from it, and raises
            ValueError if its settings differ. "extend" also allows more codes, more points and
            higher limits. "overwrite" starts afresh.
        progress: called with the results so far: at the start, then several times a second.

    >>> point = simulate((1, 4), 2.0).curves[0].points[0]
    >>> point.frame_errors, 3e-3 < point.ber < 5e-3
    (100, True)
    """
    settings = Settings.checked(
        codes=codes,
        ebn0_db=ebn0_db,
        crossover=crossover,
        channel=channel,
        decisions=decisions,
        mode=mode,
        frame_bits=frame_bits,
        errors=errors,
        max_bits=max_bits,
        seed=seed,
        baseline=baseline,
    )
    if scheduler is None:
        pool = local_workers(usable_cores() if jobs is None else whole("jobs", jobs, 1, MAX_JOBS))
    elif jobs is None:
        pool = cluster_workers(scheduler)
    else:
        raise ValueError(f"with a scheduler the cluster sets the number of jobs, got jobs={jobs}")
    plots = [(path, rate) for path, rate in ((plot, "ber"), (fer_plot, "fer")) if path is not None]
    for path, _ in plots:
        check_plot(path)
    check_outputs(json, csv, plot, fer_plot)
    checkpoint = Checkpoint(json, csv)
    results = checkpoint.restore(settings, existing)
    for curve in results.all_curves:
        Job.of(curve.points[0], 0, 0).link()  # a frame too long to decode fails here, not hours in

    report = progress or (lambda _: None)
    if results.complete:
        report(results)
    else:
        with pool as workers:
            report(results)
            try:
                for latest in advance(results, workers):
                    results = latest
                    checkpoint.update(results)
                    report(results)
            except BaseException:
                if any(point.frames for point in results.points):
                    checkpoint.save(results)
                raise
    checkpoint.save(results)
    checkpoint.finish(results)
    for path, rate in plots:
        plot_results(results, path, rate=rate)
    return results
