# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as JSON and as CSV. Either holds all that is needed to go on from it."""

import csv
import dataclasses
import io
import json
import math
from pathlib import Path
from typing import Any

from .._version import __version__
from ..output import PathLike
from .results import TARGET_RATES, Curve, Point, Results
from .settings import Settings, whole

FORMAT = 1

_COUNTS = ("frames", "frame_errors", "bit_errors", "squared_errors")
_POINT_FIELDS = (
    *("ebn0_db", "bits", "bit_errors", "frames", "frame_errors", "ber", "ber_low", "ber_high"),
    *("fer", "fer_low", "fer_high", "union_bound", "uncoded_ber", "crossover", "squared_errors"),
    "complete",
)
_TEXT_SETTINGS = ("channel", "decisions", "mode")
_NUMBER_SETTINGS = ("frame_bits", "errors", "max_bits", "seed")


def to_json(results: Results) -> str:
    """Points that have not begun are left out; the settings say what is still to come."""
    document = {
        "format": FORMAT,
        "version": __version__,
        "complete": results.complete,
        "settings": results.settings.as_dict(),
        "curves": [_curve_record(curve) for curve in results.curves],
    }
    if results.baseline:
        document["baseline"] = _curve_record(results.baseline)
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def to_csv(results: Results) -> str:
    """A row for every point, begun or not, each ending with the settings."""
    settings = results.settings
    shared = {name: getattr(settings, name) for name in _TEXT_SETTINGS + _NUMBER_SETTINGS}
    shared |= {"swept": "crossover" if settings.crossover else "ebn0_db", "format": FORMAT}
    text = io.StringIO()
    writer = csv.DictWriter(text, ["k", "delta", *_POINT_FIELDS, *shared], lineterminator="\n")
    writer.writeheader()
    for curve in results.all_curves:
        writer.writerows(_code_record(curve) | _point_record(p) | shared for p in curve.points)
    return text.getvalue()


def load_results(path: PathLike) -> Results:
    """Read a JSON or CSV file that simulate() or ``pscc ber`` wrote, complete or not.

    Raises ValueError if it is not such a file.
    """
    data = Path(path).read_bytes()
    try:
        text = data.decode("utf-8-sig")
        document = json.loads(text) if text.lstrip().startswith("{") else _csv_document(text)
        if document["format"] == FORMAT:
            return _from_document(document)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, csv.Error):
        raise ValueError(f"{path} is not a result file of pscc ber, or is damaged") from None
    raise ValueError(f"{path} has format {document['format']!r}, and this version reads {FORMAT}")


def _code_record(curve: Curve) -> dict[str, Any]:
    return {"k": curve.code.k, "delta": curve.code.delta} if curve.code else {}


def _point_record(point: Point) -> dict[str, Any]:
    values = {name: getattr(point, name) for name in _POINT_FIELDS}
    return {name: None if _is_nan(value) else value for name, value in values.items()}


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _curve_record(curve: Curve) -> dict[str, Any]:
    required = [{"ber": ber, "ebn0_db": curve.required_ebn0_db(ber)} for ber in TARGET_RATES]
    return _code_record(curve) | {
        "label": curve.framing.label,
        "frame_bits": curve.framing.bits,
        "rate": curve.framing.rate,
        "required": required,
        "points": [_point_record(point) for point in curve.points if point.frames],
    }


def _csv_document(text: str) -> dict[str, Any]:
    """The parts of the JSON document that _from_document reads."""
    rows = list(csv.DictReader(io.StringIO(text)))
    first = rows[0]
    if int(first["format"]) != FORMAT:
        return {"format": int(first["format"])}
    if any(row[name] != first[name] for row in rows for name in _TEXT_SETTINGS + _NUMBER_SETTINGS):
        raise ValueError("rows from different settings")

    points: dict[tuple[int, int] | None, list[dict[str, Any]]] = {}
    for row in rows:
        code = (int(row["k"]), int(row["delta"])) if row["k"] else None
        counts = {name: int(row[name]) for name in _COUNTS}
        points.setdefault(code, []).append(counts | {"ebn0_db": float(row["ebn0_db"])})

    settings: dict[str, Any] = {"ebn0_db": [], "crossover": [], "baseline": None in points}
    settings |= {name: first[name] for name in _TEXT_SETTINGS}
    settings |= {name: int(first[name]) for name in _NUMBER_SETTINGS}
    settings["codes"] = [code for code in points if code]
    settings[first["swept"]] = [float(row[first["swept"]]) for row in rows]
    return {
        "format": FORMAT,
        "settings": settings,
        "curves": [{"k": k, "delta": d, "points": points[k, d]} for k, d in settings["codes"]],
        "baseline": {"points": points.get(None)},
    }


def _from_document(document: dict[str, Any]) -> Results:
    planned = Results.planned(Settings.checked(**document["settings"]))
    records = document["curves"] + ([document["baseline"]] if planned.baseline else [])
    points: list[Point] = []
    for curve, record in zip(planned.all_curves, records, strict=True):
        if any(record[name] != value for name, value in _code_record(curve).items()):
            raise ValueError("a curve of another code")
        stored = {point["ebn0_db"]: point for point in record["points"]}
        points += [_restored(point, stored.pop(point.ebn0_db, None)) for point in curve.points]
        if stored:
            raise ValueError("points that the settings do not ask for")
    return Results(planned.settings, tuple(points))


def _restored(point: Point, record: dict[str, Any] | None) -> Point:
    if record is None:
        return point
    counts: dict[str, Any] = {name: whole(name, record[name], 0) for name in _COUNTS}
    point = dataclasses.replace(point, **counts)
    if not (
        point.frame_errors <= min(point.frames, point.settings.errors)
        and point.frames <= point.max_frames
        and point.frame_errors <= point.bit_errors <= point.frame_errors * point.framing.bits
        and point.bit_errors**2 <= point.squared_errors * point.frame_errors
    ):
        raise ValueError("counts that cannot be")
    return point
