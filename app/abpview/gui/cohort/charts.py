"""What each chart of the Cohort view shows. A method always stands beside its baselines, on equal axes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from abpview.agreement.figures import Figures
from abpview.agreement.tally import AGE_STEP_S, HISTOGRAM_REACH, LEAST_CHANGE, Pairs
from abpview.analysis.settings import baselines_of
from abpview.evaluation.scoring import CHANGE_WINDOWS
from abpview.evaluation.text import PRESSURE_TITLES, count_text, number, range_text
from abpview.gui.cohort.findings import CohortFindings
from abpview.gui.cohort.plots import Dots, MethodCurve, Plot, PlotGrid
from abpview.gui.plots.chart import Range
from abpview.gui.plots.scale import finite_range
from abpview.imputation.registry import METHODS
from abpview.signals.conditioning import FS, WINDOW

_ERROR = "Estimate − line, mmHg"
_LEAST_SHARE = 0.1
"""Of the data at the best-covered cuff age. An age with less is mostly one patient, and is not drawn."""


@dataclass(frozen=True, eq=False)
class _Side:
    """The method, or a baseline on the method's beats."""

    method: str
    figures: Figures
    patients: dict[str, Figures]
    sample: Pairs

    def title(self, part: int) -> str:
        return f"{PRESSURE_TITLES[part]}: {METHODS[self.method].title}"


def _sides(findings: CohortFindings, method: str) -> list[_Side]:
    found, sides = findings.evaluation.methods[method], []
    names = [method, *baselines_of([method])]
    for name, side, sample in zip(names, found.all.sides, findings.samples[method], strict=True):
        patients = {who: own.sides[side] for who, own in found.patients.items() if own.estimate.beats}
        sides.append(_Side(name, found.all.sides[side], patients, sample))
    return sides


def _grid(sides: list[_Side], plot: Callable[[_Side, int], Plot], caption: str) -> PlotGrid:
    return PlotGrid([[plot(side, part) for part in range(3)] for side in sides], caption)


def _span(*values: object, trim: float = 0.0) -> Range:
    low, high = finite_range(*(np.asarray(each, float) for each in values), trim=trim) or (0, 0)
    margin = max(0.05 * (high - low), 1)
    return low - margin, high + margin


def _around_zero(*values: object, trim: float = 0.0) -> Range:
    reach = max(10, *map(abs, _span(*values, trim=trim)))
    return -reach, reach


def bland_altman(findings: CohortFindings, method: str) -> PlotGrid:
    sides = _sides(findings, method)

    def columns(side: _Side, part: int) -> np.ndarray:
        own = (patient.pressures[part] for patient in side.patients.values())
        return np.array([(p.level, p.bias, p.level_sd, p.sd) for p in own]).reshape(-1, 4).T

    def plot(side: _Side, part: int) -> Plot:
        level, bias, level_sd, sd = np.hstack([columns(each, part) for each in sides])
        pooled = side.figures.pressures[part]
        limits = pooled.repeated_limits if side.figures.subjects > 1 else pooled.limits
        across = _span(level, level - level_sd, level + level_sd)
        up = _around_zero(
            bias, bias - sd, bias + sd, *(s.figures.pressures[part].limits for s in sides), limits
        )
        x, y, x_error, y_error = columns(side, part)
        return Plot(
            side.title(part),
            f"Bias {number(pooled.bias, '+.1f')}, limits {range_text(limits, '+.1f')}",
            "Mean of both, mmHg",
            _ERROR,
            across,
            up,
            [Dots(side.method, x, y, x_error, y_error, list(side.patients))],
            [(across[0], at, across[1], at, k > 0) for k, at in enumerate((pooled.bias, *limits))],
        )

    caption = (
        "A point a patient, with one SD of its beats either way. Lines: bias, and 95% limits of agreement "
        "that allow for repeated measures. Click a point to open that patient's worst record."
    )
    return _grid(sides, plot, caption)


def scatter(findings: CohortFindings, method: str) -> PlotGrid:
    sides = _sides(findings, method)

    def plot(side: _Side, part: int) -> Plot:
        true, estimate = side.sample.true[:, part], side.sample.estimate[:, part]
        low, high = _span(true, *(each.sample.estimate[:, part] for each in sides), trim=0.001)
        return Plot(
            side.title(part),
            f"Mean absolute error {number(side.figures.pressures[part].mae, '.1f')} mmHg",
            "Arterial line, mmHg",
            "Estimate, mmHg",
            (low, high),
            (low, high),
            [Dots(side.method, true, estimate)],
            [(low, low, high, high, True)],
        )

    shown, beats = len(sides[0].sample.true), count_text(sides[0].figures.beats, "beat")
    return _grid(sides, plot, f"{shown:,} of {beats}, spread over the records. The figures use them all.")


def histograms(findings: CohortFindings, method: str) -> PlotGrid:
    sides = _sides(findings, method)
    errors = np.arange(-HISTOGRAM_REACH, HISTOGRAM_REACH + 1.0)

    def shares(side: _Side, part: int) -> np.ndarray:
        return 100 * np.array(side.figures.pressures[part].histogram) / max(side.figures.beats, 1)

    def plot(side: _Side, part: int) -> Plot:
        top = max(1.08 * max(shares(each, part).max() for each in sides), 1)
        within = "/".join(number(100 * share, ".0f") for share in side.figures.pressures[part].within)
        return Plot(
            side.title(part),
            f"Within 5/10/15: {within}%",
            _ERROR,
            "Beats, %",
            (errors[0] - 1, errors[-1] + 1),
            (0, top),
            [MethodCurve(side.method, errors, shares(side, part), bars=True)],
            [(0, 0, 0, top, True)],
        )

    return _grid(sides, plot, f"The end bars hold every error beyond {HISTOGRAM_REACH} mmHg.")


def changes(findings: CohortFindings, method: str) -> PlotGrid:
    sides = _sides(findings, method)

    def plot(side: _Side, part: int) -> Plot:
        true, pooled = side.sample.true_change[:, part], side.figures.pressures[part]
        low, high = _around_zero(true, *(each.sample.estimated_change[:, part] for each in sides), trim=0.002)
        zone = [(at, low, at, high, True) for at in (-LEAST_CHANGE, LEAST_CHANGE)]
        return Plot(
            side.title(part),
            f"Of {pooled.changes:,}: direction {number(pooled.concordance, '.0%')}, "
            f"size {number(pooled.followed, '.0%')}",
            "Line's change, mmHg",
            "Estimate's, mmHg",
            (low, high),
            (low, high),
            [Dots(side.method, true, side.sample.estimated_change[:, part])],
            [*zone, (low, 0, high, 0, False)],
        )

    caption = (
        f"Changes between 32 s means, {CHANGE_WINDOWS * WINDOW // FS} s apart: the share whose direction "
        "the estimate followed, and the share of their size. Changes of the line under "
        f"{LEAST_CHANGE:g} mmHg, between the dashed lines, are not counted."
    )
    return _grid(sides, plot, caption)


def since_the_cuff(findings: CohortFindings, method: str) -> PlotGrid:
    sides = _sides(findings, method)

    def curve(side: _Side, part: int) -> MethodCurve:
        rows = []
        for age in side.figures.by_cuff_age:
            count, mean_error = (age.beats, age.mae[part]) if part < 3 else (age.windows, age.rmse)
            rows.append((age.age_s + AGE_STEP_S / 2, count, mean_error))
        age_s, counts, errors = np.nan_to_num(np.reshape(rows, (-1, 3)).T)
        # Windows are longer than a step of age, so theirs are gathered by the minute.
        groups = (age_s // (AGE_STEP_S if part < 3 else 60)).astype(int)
        total, minutes, error = (np.bincount(groups, counts * x) for x in (1, age_s / 60, errors))
        enough = total > _LEAST_SHARE * total.max(initial=0)
        return MethodCurve(side.method, minutes[enough] / total[enough], error[enough] / total[enough])

    def plots() -> Iterator[Plot]:
        for part, title in enumerate([*PRESSURE_TITLES, "Waveform"]):
            curves = [curve(side, part) for side in reversed(sides)]
            across, up = (_span(*(getattr(each, axis) for each in curves))[1] for axis in "xy")
            note, y_title = (
                ("Mean absolute error", "MAE, mmHg") if part < 3 else ("Per 32 s window", "RMSE, mmHg")
            )
            if len(curves[-1].x):
                yield Plot(title, note, "Since the cuff reading, min", y_title, (0, across), (0, up), curves)

    made = list(plots())
    caption = f"{METHODS[method].title} in its colour; the held cuff, on the same beats, dotted in grey."
    if len(sides) > 2:
        caption += " The cuff line, in hindsight too, is dashed."
    return PlotGrid([row for row in (made[:2], made[2:]) if row], caption)


CHARTS: dict[str, Callable[[CohortFindings, str], PlotGrid]] = {
    "Bland-Altman": bland_altman,
    "Scatter": scatter,
    "Errors": histograms,
    "Changes": changes,
    "Since the cuff": since_the_cuff,
}
