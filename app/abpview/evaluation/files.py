"""An evaluation as JSON and as CSV."""

import csv
import json
import math
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from abpview.agreement.figures import Figures
from abpview.agreement.tally import PRESSURES
from abpview.base.files import replacing
from abpview.base.spreadsheet import guard_text
from abpview.base.version import __version__
from abpview.evaluation.cohort import Comparison, Evaluation

FORMAT_VERSION = 1
_POOLED_ONLY = {"histogram", "by_cuff_age"}
_PER_PRESSURE = ("bias", "sd", "mae")


def json_text(evaluation: Evaluation) -> str:
    """The fields of `Evaluation` as they nest, with null for NaN."""
    stamp = {"format_version": FORMAT_VERSION, "abpview": __version__, "error": "estimate minus true, mmHg"}
    return json.dumps(stamp | _plain(evaluation, set()), indent=1, allow_nan=False) + "\n"


def write_json(path: Path, evaluation: Evaluation) -> None:
    with replacing(path) as temporary:
        temporary.write_text(json_text(evaluation), encoding="utf-8")


def write_table(path: Path, evaluation: Evaluation) -> None:
    """A row for each record and method, then a row for each method over all the records."""
    rows = [
        _row(
            "record", record.name, record.subject, record.cuff_sources, name, comparison, record.worst_s[name]
        )
        for record in evaluation.records
        for name, comparison in record.methods.items()
    ]
    sources = tuple(sorted({source for record in evaluation.records for source in record.cuff_sources}))
    rows += [_row("pooled", "", "", sources, name, m.all, math.nan) for name, m in evaluation.methods.items()]
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [*map(list, rows[:1]), *(_plain(list(row.values()), set()) for row in rows)]
        )


def _row(
    scope: str,
    record: str,
    subject: str,
    cuffs: tuple[str, ...],
    method: str,
    comparison: Comparison,
    worst_s: float,
) -> dict[str, object]:
    figures = comparison.estimate
    return {
        "scope": scope,
        "record": guard_text(record),
        "subject": guard_text(subject),
        "method": method,
        "cuff": " ".join(cuffs),
        "beats": figures.beats,
        "answered": comparison.answered,
        "rmse": figures.rmse,
        "correlation": figures.correlation,
        "in_band": figures.in_band,
        **_errors("", figures),
        **_errors("held_cuff_", comparison.held_cuff),
        "worst_s": worst_s,
        "format_version": FORMAT_VERSION,
    }


def _errors(prefix: str, figures: Figures) -> dict[str, float]:
    return {
        f"{prefix}{p}_{name}": getattr(getattr(figures, p), name) for p in PRESSURES for name in _PER_PRESSURE
    }


def _plain(value: Any, without: set[str]) -> Any:
    """Lists, dicts and rounded numbers. Records and patients go without the long tables."""
    if is_dataclass(value):
        names = [field.name for field in fields(value) if field.name not in without]
        return {
            n: _plain(getattr(value, n), _POOLED_ONLY if n in ("records", "patients") else without)
            for n in names
        }
    if isinstance(value, dict):
        return {key: _plain(item, without) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, without) for item in value]
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return str(value) if isinstance(value, Path) else value
