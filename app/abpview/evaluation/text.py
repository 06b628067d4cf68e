"""An evaluation in words and rows of text, for the terminal and the Cohort view."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from abpview.agreement.clustered import Interval
from abpview.agreement.figures import Figures, PressureFigures
from abpview.agreement.standards import AAMI_TITLE
from abpview.base.timetext import duration_text
from abpview.evaluation.cohort import Comparison, Evaluation, MethodEvaluation
from abpview.evaluation.scoring import MOVED_MMHG

Rows = list[list[str]]
PRESSURE_TITLES = ("Systolic", "Diastolic", "Mean")
SUBSET_TITLES = {
    "all": "All windows",
    "paper": "Windows that pass the paper's rules",
    "moved": f"Mean {MOVED_MMHG} mmHg or more from the cuff",
}
NOTHING = "-"


def number(value: float, style: str = ".2f") -> str:
    """`style` is a sign, if wanted, and a precision. What rounds to zero never has a minus."""
    return format(value, style.replace(".", "z.")) if math.isfinite(value) else NOTHING


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def range_text(interval: Interval, style: str) -> str:
    return " to ".join(number(end, style) for end in interval) if math.isfinite(interval[0]) else NOTHING


def _with_interval(value: float, interval: Interval, style: str) -> str:
    return number(value, style) + (f" ({range_text(interval, style)})" if math.isfinite(interval[0]) else "")


_PRESSURE_ROWS: dict[str, Callable[[PressureFigures], str]] = {
    "Mean absolute error": lambda p: number(p.mae),
    "  95% interval of MAE": lambda p: range_text(p.mae_interval, ".1f"),
    "Bias": lambda p: number(p.bias, "+.2f"),
    "  95% interval of bias": lambda p: range_text(p.bias_interval, "+.1f"),
    "SD of the error": lambda p: number(p.sd),
    "  95% interval of SD": lambda p: range_text(p.sd_interval, ".1f"),
    "Limits of agreement": lambda p: range_text(p.limits, "+.1f"),
    "  repeated measures": lambda p: range_text(p.repeated_limits, "+.1f"),
    "Within 5/10/15, %": lambda p: "/".join(number(100 * share, ".0f") for share in p.within),
    AAMI_TITLE: lambda p: {True: "met", False: "not met", None: NOTHING}[p.aami],
    "BHS grade": lambda p: p.bhs or NOTHING,
    "IEEE 1708 grade": lambda p: p.ieee_1708 or NOTHING,
    "Changes concordant": lambda p: (
        f"{number(p.concordance, '.0%')} of {p.changes}" if p.changes else NOTHING
    ),
    "Size of changes followed": lambda p: number(p.followed, ".0%"),
}


def pressure_rows(comparison: Comparison) -> Rows:
    """A row a figure: its name, then the estimate and the held cuff for each pressure in turn."""
    pairs = zip(comparison.estimate.pressures, comparison.held_cuff.pressures, strict=True)
    columns = [figures for pair in pairs for figures in pair]
    return [[name, *map(cell, columns)] for name, cell in _PRESSURE_ROWS.items()]


def error_beside_held(comparison: Comparison, style: str) -> list[str]:
    """Each pressure's mean absolute error, with the held cuff's in brackets."""
    pairs = zip(comparison.estimate.pressures, comparison.held_cuff.pressures, strict=True)
    return [f"{number(own.mae, style)} ({number(held.mae, style)})" for own, held in pairs]


def headline(evaluation: Evaluation) -> str:
    parts = [count_text(len(evaluation.records), "record"), count_text(evaluation.subjects, "patient")]
    return ", ".join([*parts, duration_text(evaluation.hours * 3600)])


def comparison_lines(comparison: Comparison) -> list[str]:
    """What does not fit the table by pressure: coverage, the waveform, and hypotension."""
    own, held = comparison.estimate, comparison.held_cuff
    lines = [
        f"Answered {number(comparison.answered, '.1%')} of the beats that could be scored: "
        f"{count_text(own.beats, 'beat')} of {count_text(own.subjects, 'patient')}."
    ]
    if own.beats:
        gains = (
            f"{title.lower()} {_with_interval(b.mae - a.mae, interval, '+.2f')}"
            for title, a, b, interval in zip(
                PRESSURE_TITLES, own.pressures, held.pressures, comparison.gain_intervals, strict=True
            )
        )
        lines.append(f"Gain in MAE over the held cuff, mmHg: {', '.join(gains)}.")
    if math.isfinite(own.rmse):
        band = f"; the 90% band holds {own.in_band:.1%} of samples" if math.isfinite(own.in_band) else ""
        lines.append(
            f"Waveform RMSE {_with_interval(own.rmse, own.rmse_interval, '.2f')} mmHg, "
            f"r {_with_interval(own.correlation, own.correlation_interval, '.3f')}{band}."
        )
    if own.hypotensive_beats:
        beats = count_text(own.hypotensive_beats, "beat")
        lines.append(f"Mean under 65 mmHg ({beats}): {_detection(own)}; held cuff {_detection(held)}.")
    elif own.beats:
        lines.append("No beat had a mean under 65 mmHg, so detecting hypotension is untested.")
    return lines


def time_answered_line(method: MethodEvaluation) -> str:
    return f"There is an estimate for {method.time_answered:.1%} of the time."


def _detection(figures: Figures) -> str:
    return (
        f"sensitivity {number(figures.sensitivity, '.0%')}, specificity {number(figures.specificity, '.0%')}"
    )


def left_out_rows(evaluation: Evaluation, method: MethodEvaluation) -> Rows:
    """Rows of what was left out, why, and how much of the whole."""
    windows = evaluation.windows["total"]
    timed = [
        ("Estimate withheld", method.withheld_s, method.duration_s),
        ("Not scored", evaluation.line_faults_s, evaluation.hours * 3600),
    ]
    return [
        *(
            [what, why, duration_text(s), f"{min(s / seconds, 1):.1%}"]
            for what, by, seconds in timed
            for why, s in by.items()
        ),
        *(
            ["Outside the paper's set", rule, count_text(count, "window"), f"{count / windows:.1%}"]
            for rule, count in evaluation.excluded.items()
        ),
    ]


def evaluation_text(evaluation: Evaluation) -> str:
    lines = [f"{headline(evaluation)}. Errors are estimate minus arterial line, in mmHg."]
    for name, method in evaluation.methods.items():
        lines += ["", f"== {name} ==", *_method_lines(evaluation, name, method)]
    return "\n".join([*lines, "", *evaluation.caveats])


def _method_lines(evaluation: Evaluation, name: str, method: MethodEvaluation) -> Iterator[str]:
    columns = ["Answered", "RMSE", "r", *(f"{title} MAE" for title in PRESSURE_TITLES)]
    records = [[r.name, *_brief(r.methods[name])] for r in evaluation.records if name in r.methods]
    yield "\nMean absolute errors have the held cuff's on the same beats in brackets."
    yield from _table([["Record", *columns], *records])
    pooled = [[title, *_brief(getattr(method, subset))] for subset, title in SUBSET_TITLES.items()]
    yield from _table([["Pooled", *columns], *pooled])
    titles = [title for pressure in PRESSURE_TITLES for title in (pressure, "held cuff")]
    yield from _table([["All windows", *titles], *pressure_rows(method.all)])
    yield from ["", time_answered_line(method), *comparison_lines(method.all)]
    if ages := _age_rows(method.all):
        yield from _table([["Since the cuff", "Beats", "RMSE", *columns[3:]], *ages])
    if left_out := left_out_rows(evaluation, method):
        yield from _table([["Left out", "Why", "", ""], *left_out], text_columns=2)


def _brief(comparison: Comparison) -> list[str]:
    own, errors = comparison.estimate, error_beside_held(comparison, ".2f")
    return [number(comparison.answered, ".0%"), number(own.rmse), number(own.correlation, ".3f"), *errors]


def _age_rows(comparison: Comparison) -> Rows:
    """The 10 s rows gathered into spans that widen with age."""
    rows, edges = [], (0, 60, 120, 180, 300, 600, 1800, math.inf)
    for start, stop in pairwise(edges):
        own, held = (
            [a for a in f.by_cuff_age if start <= a.age_s < stop]
            for f in (comparison.estimate, comparison.held_cuff)
        )
        if beats := sum(age.beats for age in own):
            windows = sum(age.windows for age in own)
            rmse = sum(a.rmse * a.windows for a in own if a.windows) / windows if windows else math.nan
            errors = [
                [sum(a.mae[k] * a.beats for a in ages) / beats for ages in (own, held)] for k in range(3)
            ]
            span = f"{start // 60} to {stop // 60} min" if stop < math.inf else f"over {start // 60} min"
            rows.append([span, f"{beats:,}", number(rmse), *(f"{a:.2f} ({b:.2f})" for a, b in errors)])
    return rows


def _table(rows: Sequence[Sequence[str]], text_columns: int = 1) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield ""
    for row in rows:
        cells = (f"{cell:{'<' if k < text_columns else '>'}{widths[k]}}" for k, cell in enumerate(row))
        yield "  ".join(cells).rstrip()
