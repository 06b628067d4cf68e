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
from abpview.evaluation.cohort import Evaluation, RecordEvaluation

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
    rows = [_row(evaluation, name, record) for record in evaluation.records for name in record.methods]
    rows += [_row(evaluation, name, None) for name in evaluation.methods]
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]) if rows else [])
        writer.writeheader()
        writer.writerows(_plain(row, set()) for row in rows)


def _row(evaluation: Evaluation, method: str, record: RecordEvaluation | None) -> dict[str, object]:
    """One record's row, or with none the pooled row. New columns go last, as programs count on places."""
    pooled = evaluation.methods[method]
    comparison = record.methods[method] if record else pooled.all
    figures, held = comparison.estimate, comparison.held_cuff
    sources = {
        source for each in ([record] if record else evaluation.records) for source in each.cuff_sources
    }
    return {
        "scope": "record" if record else "pooled",
        "record": guard_text(record.name) if record else "",
        "subject": guard_text(record.subject) if record else "",
        "method": method,
        "cuff": " ".join(sorted(sources)),
        "beats": figures.beats,
        "answered": comparison.answered,
        "rmse": figures.rmse,
        "correlation": figures.correlation,
        "in_band": figures.in_band,
        **_errors("", figures),
        **_errors("held_cuff_", held),
        "worst_s": record.worst_s[method] if record else math.nan,
        "format_version": FORMAT_VERSION,
        "hindsight": int(pooled.hindsight),
        **_errors("cuff_line_", comparison.cuff_line),
        "moved_in_band": math.nan if record else pooled.moved.estimate.in_band,
        "map_followed": figures.map.followed,
        "held_cuff_map_followed": held.map.followed,
        "falls": math.nan if pooled.hindsight else figures.falls.seen,
        "falls_expected": figures.falls.expected,
        "fall_auc": figures.falls.auc,
        "falls_found": figures.falls.found,
        "held_cuff_fall_auc": held.falls.auc,
        "held_cuff_falls_found": held.falls.found,
        "protocol": evaluation.protocol.text if evaluation.protocol else "",
    }


def _errors(prefix: str, figures: Figures | None) -> dict[str, float]:
    columns = {}
    for part, pressure in enumerate(PRESSURES):
        for name in _PER_PRESSURE:
            value = getattr(figures.pressures[part], name) if figures else math.nan
            columns[f"{prefix}{pressure}_{name}"] = value
    return columns


def _plain(value: Any, without: set[str]) -> Any:
    """Lists, dicts and rounded numbers. Records and patients go without the long tables."""
    if is_dataclass(value):
        names = [field.name for field in fields(value) if field.name not in without]
        plain = {}
        for name in names:
            left_out = _POOLED_ONLY if name in ("records", "patients") else without
            plain[name] = _plain(getattr(value, name), left_out)
        return plain
    if isinstance(value, dict):
        return {key: _plain(item, without) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, without) for item in value]
    if isinstance(value, float):
        return round(value, 4) if math.isfinite(value) else None
    return str(value) if isinstance(value, Path) else value
