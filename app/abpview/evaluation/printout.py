"""An evaluation as the terminal shows it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from abpview.agreement.figures import AgeFigures, share
from abpview.analysis.settings import CUFF_LINE
from abpview.evaluation.cohort import Comparison, Evaluation, MethodEvaluation
from abpview.evaluation.text import (
    PRESSURE_TITLES,
    SUBSET_TITLES,
    Rows,
    beside_baselines,
    brackets_text,
    comparison_lines,
    error_cells,
    headline,
    left_out_rows,
    number,
    pressure_headings,
    pressure_rows,
    time_answered_line,
)

_AGE_EDGES_S = (0, 60, 120, 180, 300, 600, 1800, math.inf)
_ERROR_COLUMNS = [f"{title} MAE" for title in PRESSURE_TITLES]
_BRIEF_COLUMNS = ["Answered", "RMSE", "r", *_ERROR_COLUMNS, "In band"]


def evaluation_text(evaluation: Evaluation) -> str:
    lines = [f"{headline(evaluation)}. Errors are estimate minus arterial line, in mmHg."]
    if evaluation.protocol:
        lines.append(evaluation.protocol.text)
    in_hindsight = [name for name, method in evaluation.methods.items() if method.hindsight]
    for name, method in evaluation.methods.items():
        already_shown = name == CUFF_LINE and len(in_hindsight) > 1
        if not already_shown:
            lines += ["", f"== {name} ==", *_method_lines(evaluation, name, method)]
    return "\n".join([*lines, "", *evaluation.caveats])


def _method_lines(evaluation: Evaluation, name: str, method: MethodEvaluation) -> Iterator[str]:
    records = [[r.name, *_brief(r.methods[name])] for r in evaluation.records if name in r.methods]
    yield f"\nMean absolute errors have {brackets_text(method.all)} on the same beats in brackets."
    yield from _table([["Record", *_BRIEF_COLUMNS], *records])
    pooled = [[title, *_brief(getattr(method, subset))] for subset, title in SUBSET_TITLES.items()]
    yield from _table([["Pooled", *_BRIEF_COLUMNS], *pooled, *_ratio_rows(method.all)])
    titles = [pressure if side == "estimate" else side for pressure, side in pressure_headings(method.all)]
    yield from _table([["All windows", *titles], *pressure_rows(method.all)])
    yield from ["", time_answered_line(method), *comparison_lines(method.all)]
    if ages := _age_rows(method.all):
        yield from _table([["Since the cuff", "Beats", "RMSE", *_ERROR_COLUMNS], *ages])
    if left_out := left_out_rows(evaluation, method):
        yield from _table([["Left out", "Why", "", ""], *left_out], text_columns=2)


def _brief(comparison: Comparison) -> list[str]:
    own = comparison.estimate
    waveform = number(own.rmse), number(own.correlation, ".3f")
    errors = error_cells(comparison, ".2f")
    return [number(comparison.answered, ".0%"), *waveform, *errors, number(own.in_band, ".0%")]


def _ratio_rows(comparison: Comparison) -> Rows:
    """The estimate's MAE over each baseline's, under the columns of the errors."""
    rows = []
    for side, baseline in list(comparison.sides.items())[1:]:
        pairs = zip(comparison.estimate.pressures, baseline.pressures, strict=True)
        ratios = [number(share(own.mae, theirs.mae)) for own, theirs in pairs]
        rows.append([f"All windows, over the {side}'s", "", "", "", *ratios, ""])
    return rows


def _age_rows(comparison: Comparison) -> Rows:
    """The 10 s rows gathered into spans that widen with age."""
    rows = []
    for start, stop in pairwise(_AGE_EDGES_S):
        sides = [
            [age for age in figures.by_cuff_age if start <= age.age_s < stop]
            for figures in comparison.sides.values()
        ]
        if beats := sum(age.beats for age in sides[0]):
            span = f"{start // 60} to {stop // 60} min" if stop < math.inf else f"over {start // 60} min"
            errors = [beside_baselines([_mae(ages, part) for ages in sides], ".2f") for part in range(3)]
            rows.append([span, f"{beats:,}", number(_rmse(sides[0])), *errors])
    return rows


def _mae(ages: Sequence[AgeFigures], part: int) -> float:
    return share(sum(age.mae[part] * age.beats for age in ages), sum(age.beats for age in ages))


def _rmse(ages: Sequence[AgeFigures]) -> float:
    with_windows = [age for age in ages if age.windows]
    return share(sum(age.rmse * age.windows for age in with_windows), sum(age.windows for age in ages))


def _table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> Iterator[str]:
    """The first `text_columns` are set to the left, and the figures to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield ""
    for row in rows:
        cells = [
            cell.ljust(widths[place]) if place < text_columns else cell.rjust(widths[place])
            for place, cell in enumerate(row)
        ]
        yield "  ".join(cells).rstrip()
