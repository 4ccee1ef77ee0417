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
from ..files.text import decode_text
from ..output import PathLike
from ..turbo import AnyCode
from .codes import as_code, is_papers
from .results import TARGET_RATES, Curve, Point, Results
from .settings import Settings, one_of, whole
from .spreadsheet import Row, read_rows

FORMATS = (1, 2)  # the second adds codes that are named by their text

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
        "format": _format(results.settings),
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
    shared |= {"swept": "crossover" if settings.crossover else "ebn0_db"}
    shared["format"] = _format(settings)
    names = ["k", "delta"] if shared["format"] == 1 else ["code", "k", "delta"]
    text = io.StringIO()
    writer = csv.DictWriter(text, [*names, *_POINT_FIELDS, *shared], lineterminator="\n")
    writer.writeheader()
    for curve in results.all_curves:
        writer.writerows(_code_record(curve) | _point_record(p) | shared for p in curve.points)
    return text.getvalue()


def load_results(path: PathLike) -> Results:
    """Read a JSON or CSV file that simulate() or ``pscc ber`` wrote, complete or not.

    A CSV file may have been through a spreadsheet. Raises ValueError if it is not such a file.
    """
    text = "".join(decode_text([Path(path).read_bytes()])).lstrip("\ufeff").rstrip("\x1a")
    try:
        document = json.loads(text) if text.lstrip().startswith("{") else _csv_document(text)
        if document["format"] in FORMATS:
            return _from_document(document)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, csv.Error) as error:
        cause = f"no {error}" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{path} is not a result file of pscc ber, or is damaged: {cause}"
        ) from None
    raise ValueError(
        f"{path} has format {document['format']!r}, and this version reads up to {FORMATS[-1]}"
    )


def _format(settings: Settings) -> int:
    """The oldest that can hold these codes, so that programs written for it keep working."""
    return 1 if all(map(is_papers, settings.codes)) else 2


def _code_record(curve: Curve) -> dict[str, Any]:
    if is_papers(curve.code):
        return {"k": curve.code.k, "delta": curve.code.delta}
    return {"code": str(curve.code)} if curve.code else {}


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
    rows = read_rows(text, "squared_errors")
    if not rows:
        raise ValueError("no JSON, and no rows under a heading with 'squared_errors'")
    version = rows[0].whole("format")
    if version not in FORMATS:
        return {"format": version}
    settings, swept = _row_settings(rows[0]), rows[0].text("swept")
    one_of("swept", swept, ("ebn0_db", "crossover"))

    points: dict[Any, list[dict[str, Any]]] = {}
    for row in rows:
        for name, value in _row_settings(row).items():
            if value != settings[name]:
                raise row.error(name, f"differs from the first row's {settings[name]!r}")
        counts = {name: row.whole(name) for name in _COUNTS}
        points.setdefault(_row_code(row), []).append(counts | {swept: row.real(swept)})
    codes = [code for code in points if code]
    grid = {"ebn0_db": [], "crossover": [], swept: [row.real(swept) for row in rows]}
    return {
        "format": version,
        "settings": settings | grid | {"codes": codes, "baseline": None in points},
        "curves": [{"code": code, "points": points[code]} for code in codes],
        "baseline": {"points": points.get(None)},
    }


def _row_settings(row: Row) -> dict[str, Any]:
    numbers = {name: row.whole(name, may_be_round=name == "max_bits") for name in _NUMBER_SETTINGS}
    return numbers | {name: row.text(name) for name in _TEXT_SETTINGS}


def _row_code(row: Row) -> AnyCode | None:
    if row.text("k"):
        return as_code((row.whole("k"), row.whole("delta")))
    # A spreadsheet takes this one name for a number.
    return as_code(row.text("code").replace("802,11", "802.11")) if row.text("code") else None


def _from_document(document: dict[str, Any]) -> Results:
    planned = Results.planned(Settings.checked(**document["settings"]))
    records = document["curves"] + ([document["baseline"]] if planned.baseline else [])
    swept = "crossover" if planned.settings.crossover else "ebn0_db"
    points: list[Point] = []
    for curve, record in zip(planned.all_curves, records, strict=True):
        code = record.get("code") or ("k" in record and (record["k"], record["delta"]))
        if (as_code(code) if code else None) != curve.code:
            raise ValueError("a curve of another code")
        stored = {round(point[swept], 12): point for point in record["points"]}
        points += [_restored(p, stored.pop(getattr(p, swept), None)) for p in curve.points]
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
