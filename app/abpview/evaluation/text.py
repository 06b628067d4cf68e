"""An evaluation in words and rows of text, for the terminal and the Cohort view."""

import math
from collections.abc import Callable, Sequence

from abpview.agreement.clustered import Interval
from abpview.agreement.falls import SPECIFICITY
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


def pressure_headings(comparison: Comparison) -> list[tuple[str, str]]:
    """The pressure and the side, such as `held cuff`, of each column of `pressure_rows` after the first."""
    return [(pressure, side) for pressure in PRESSURE_TITLES for side in comparison.sides]


def pressure_rows(comparison: Comparison) -> Rows:
    """A row a figure: its name, then the estimate and its baselines for each pressure in turn."""
    columns = [side.pressures[part] for part in range(3) for side in comparison.sides.values()]
    return [[name, *map(cell, columns)] for name, cell in _PRESSURE_ROWS.items()]


def beside_baselines(values: Sequence[float], style: str) -> str:
    """The estimate's value, with those of its baselines in brackets."""
    own, *baselines = (number(value, style) for value in values)
    return f"{own} ({'; '.join(baselines)})"


def error_cells(comparison: Comparison, style: str) -> list[str]:
    """Each pressure's mean absolute error, beside those of the baselines."""
    sides = comparison.sides.values()
    return [beside_baselines([side.pressures[part].mae for side in sides], style) for part in range(3)]


def brackets_text(comparison: Comparison) -> str:
    """What `beside_baselines` puts in brackets."""
    return "the held cuff's and the cuff line's" if comparison.cuff_line else "the held cuff's"


def headline(evaluation: Evaluation) -> str:
    parts = [count_text(len(evaluation.records), "record"), count_text(evaluation.subjects, "patient")]
    return ", ".join([*parts, duration_text(evaluation.hours * 3600)])


def comparison_lines(comparison: Comparison) -> list[str]:
    """What does not fit the table by pressure: coverage, gains, the waveform, and hypotension."""
    own = comparison.estimate
    lines = [
        f"Answered {number(comparison.answered, '.1%')} of the beats that could be scored: "
        f"{count_text(own.beats, 'beat')} of {count_text(own.subjects, 'patient')}."
    ]
    if comparison.cuff_line:
        lines.append("In hindsight: scored only between two readings, and it catches no fall early.")
    if not own.beats:
        return lines
    lines.append(_gain_line("held cuff", own, comparison.held_cuff, comparison.gain_intervals))
    if comparison.cuff_line:
        lines.append(_gain_line("cuff line", own, comparison.cuff_line, comparison.line_gain_intervals))
    if math.isfinite(own.rmse):
        band = f"; the 90% band holds {own.in_band:.1%} of samples" if math.isfinite(own.in_band) else ""
        lines.append(
            f"Waveform RMSE {_with_interval(own.rmse, own.rmse_interval, '.2f')} mmHg, "
            f"r {_with_interval(own.correlation, own.correlation_interval, '.3f')}{band}."
        )
    if own.hypotensive_beats:
        beats = count_text(own.hypotensive_beats, "beat")
        lines.append(f"Mean under 65 mmHg ({beats}): {_each_side(comparison, _detection)}.")
    else:
        lines.append("No beat had a mean under 65 mmHg, so detecting hypotension is untested.")
    if own.falls.windows:
        lines.append(_falls_line(comparison))
    return lines


def _gain_line(whose: str, own: Figures, baseline: Figures, intervals: Sequence[Interval]) -> str:
    gains = []
    for part, title in enumerate(PRESSURE_TITLES):
        gain = baseline.pressures[part].mae - own.pressures[part].mae
        gains.append(f"{title.lower()} {_with_interval(gain, intervals[part], '+.2f')}")
    return f"Gain in MAE over the {whose}, mmHg: {', '.join(gains)}."


def _each_side(comparison: Comparison, describe: Callable[[Figures], str]) -> str:
    texts = [f"{side} {describe(figures)}" for side, figures in comparison.sides.items()]
    return "; ".join(texts).removeprefix("estimate ")


def _falls_line(comparison: Comparison) -> str:
    falls = comparison.estimate.falls
    windows = count_text(falls.windows, "window")
    line = f"Falls under 65 mmHg since the reading: {falls.seen:,} in {windows} of 32 s"
    if math.isfinite(falls.expected):
        line += f", {falls.expected:,.1f} expected"
    if math.isfinite(falls.expected_over_seen):
        line += f" ({falls.expected_over_seen:.2f} of those seen)"
    if math.isfinite(falls.auc):
        line += f". At {SPECIFICITY:.0%} specificity, {_each_side(comparison, _falls_found)}"
    return f"{line}."


def _falls_found(figures: Figures) -> str:
    return f"{number(figures.falls.found, '.0%')} found, AUC {number(figures.falls.auc, '.3f')}"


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
    rows = []
    for what, by_cause, whole_s in timed:
        for why, seconds in by_cause.items():
            rows.append([what, why, duration_text(seconds), f"{min(seconds / whole_s, 1):.1%}"])
    for rule, count in evaluation.excluded.items():
        rows.append(["Outside the paper's set", rule, count_text(count, "window"), f"{count / windows:.1%}"])
    return rows
