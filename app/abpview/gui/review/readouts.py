"""What the numbers say at the playhead. A number that is missing always has its reason beside it."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from abpview.agreement.line import HYPOTENSION, Line
from abpview.analysis.settings import CUFF_LINE, HELD_CUFF
from abpview.base.timetext import duration_text
from abpview.gui.review.readout import Readout
from abpview.gui.review.saturation import Saturation
from abpview.gui.review.words import quality_text, reading_name, sentence
from abpview.gui.state.review import ReviewState
from abpview.gui.theme import colours
from abpview.quality.reasons import Reason
from abpview.review.drugs import running_doses
from abpview.signals.conditioning import FS
from abpview.signals.rhythm import NO_PULSE, RateSource, Rhythm
from abpview.signals.signal import Floats

if TYPE_CHECKING:
    from abpview.imputation.method import MethodInfo

AVERAGE_S = 5.0
"""A pressure is the mean of the beats in this long before the playhead."""
_MOST_DOSES = 3
_LIKELY = 0.5
_HIDDEN = "Hidden for the demonstration"


class Readouts:
    """The numbers at one moment: where the playhead is when this is made."""

    def __init__(self, state: ReviewState, saturation: Saturation) -> None:
        self._state, self._saturation = state, saturation
        self._results, self._trends = state.results, state.results.trends
        last_sample_s = max(state.timeline.duration_s - 2 / FS, 0)
        self._time_s = min(state.timeline.playhead_s, last_sample_s)
        self._cell = self._trends.cell(self._time_s)
        self._block = self._results.block_at(self._time_s)
        self._line_hidden = self._time_s >= state.display.options.line_until_s
        recent = (self._time_s - AVERAGE_S, self._time_s)
        summary = self._results.around(*recent)
        self._beats = summary.beats.between(*recent) if summary else None

    def all(self) -> list[Readout]:
        """From top to bottom."""
        record = self._state.document.record
        if record is None:
            return []
        found = [self._heart_rate()]
        if record.spo2:
            found.append(self._oxygen())
        if record.ppg:
            found.append(self._quality())
        if record.abp:
            found.append(self._arterial("Simulated line" if record.simulated else "Arterial line"))
        methods = [each for each in self._state.shown_methods if each.name not in (HELD_CUFF, CUFF_LINE)]
        found += [self._estimate(method, leads=method is methods[0]) for method in methods]
        found.append(self._cuff())
        return found + _doses(running_doses(record.infusions, self._time_s))

    @property
    def _why_nothing(self) -> str:
        """A reason that holds for every number that comes from the signals, if there is one."""
        if not self._trends.analysed[self._cell]:
            return "Not analysed" if self._results.problem else "Not analysed yet"
        if self._trends.line[self._cell] == Line.NOT_RECORDED:
            return "Not recorded"
        return ""

    def _heart_rate(self) -> Readout:
        blank = Readout("heart_rate", "Heart rate", "/min", colours().ecg)
        rhythm, rate = Rhythm(self._trends.rhythm[self._cell]), self._trends.heart_rate[self._cell]
        if self._why_nothing:
            return replace(blank, note=self._why_nothing)
        if rhythm in NO_PULSE:
            why = sentence(rhythm.text)
            return replace(blank, unit="", colour=colours().bad, value="No pulse", note=why, warning=True)
        if math.isnan(rate):
            return replace(blank, note=sentence(rhythm.text) or "Too few beats", warning=True)
        source = RateSource(self._trends.rate_source[self._cell])
        if source is RateSource.LINE and self._line_hidden:
            return replace(blank, note=_HIDDEN, warning=True)
        return replace(blank, value=f"{rate:.0f}", note=f"from {source.text}")

    def _oxygen(self) -> Readout:
        blank = Readout("spo2", "SpO₂", "%", colours().ppg, size="line")
        per_cent = self._saturation.at(self._time_s)
        if per_cent is None:
            return replace(blank, note="Not read yet")
        if math.isnan(per_cent):
            return replace(blank, note="No reading")
        return replace(blank, value=f"{per_cent:.0f}")

    def _quality(self) -> Readout:
        blank = Readout("quality", "PPG quality", "", colours().ppg, size="line")
        score, poor = self._trends.quality[self._cell], bool(self._trends.poor[self._cell])
        if math.isnan(score):
            return replace(blank, note=self._why_nothing or "PPG missing")
        return replace(blank, value=quality_text(score), mean="poor" if poor else "", warning=poor)

    def _arterial(self, title: str) -> Readout:
        blank = Readout("abp", title, "mmHg", colours().abp)
        line = Line(self._trends.line[self._cell])
        if self._line_hidden:
            return replace(blank, note=_HIDDEN, warning=True)
        if self._why_nothing:
            return replace(blank, note=self._why_nothing)
        level = self._trends.true[2, self._cell]
        if line is Line.NO_PULSE and math.isfinite(level):
            return replace(blank, value=f"({level:.0f})", note="Mean only: no pulse", warning=True)
        if line is not Line.OK:
            return replace(blank, note=sentence(line.text), warning=True)
        return self._with_pressures(blank, self._beats.true if self._beats else None)

    def _estimate(self, method: "MethodInfo", leads: bool) -> Readout:
        blank = Readout(
            method.name,
            method.title.removesuffix(" in hindsight"),
            "estimate in hindsight" if method.hindsight else "estimate, mmHg",
            colours().method(method.name),
            size="large" if leads else "small",
            estimated=True,
            chance="" if method.band else None,
        )
        if self._why_nothing:
            return replace(blank, note=self._why_nothing)
        reason, stale = self._standing(method.name)
        if reason is not Reason.NONE:
            return replace(blank, note=f"Withheld: {reason.text}", warning=True)
        shown = self._with_pressures(blank, self._beats.estimates[method.name] if self._beats else None)
        if not shown.mean:
            return shown
        chance = float(self._trends.p_hypotension[method.name][self._cell])
        if math.isfinite(chance):
            shown = replace(shown, chance=_chance_text(chance), likely=chance >= _LIKELY)
        if stale:
            return replace(shown, note="Stale: the reading is old", warning=True)
        if "cuff" not in method.needs:
            return replace(shown, note="Uncalibrated: uses no cuff", warning=True)
        return replace(shown, note=self._band_text(method.name))

    def _standing(self, method: str) -> tuple[Reason, bool]:
        """Why an estimate is withheld, and whether it is stale: to the sample where the wave is at hand."""
        if self._block is None:
            code, stale = self._trends.withheld[method][self._cell], self._trends.stale[method][self._cell]
        else:
            estimate = self._block.estimates[method]
            sample = min(int(self._time_s * FS) - self._block.start, len(estimate.abp) - 1)
            code, stale = estimate.withheld[sample], estimate.stale[sample]
        return Reason(code), bool(stale)

    def _band_text(self, method: str) -> str:
        estimate = self._block.estimates[method] if self._block else None
        if estimate is None or estimate.low is None or estimate.high is None:
            return ""
        stop = int(self._time_s * FS) - estimate.start + 1
        recent = slice(max(stop - int(AVERAGE_S * FS), 0), stop)
        widths = estimate.high[recent] - estimate.low[recent]
        widths = widths[np.isfinite(widths)]
        return f"90% band ±{widths.mean() / 2:.0f} mmHg" if len(widths) else ""

    def _with_pressures(self, blank: Readout, beats: Floats | None) -> Readout:
        """`blank` with the mean of the beats' systolic, diastolic and mean pressures."""
        whole = beats[np.isfinite(beats).all(axis=1)] if beats is not None else np.empty((0, 3))
        if not len(whole):
            why = "No beat yet" if self._time_s < AVERAGE_S else f"No usable beat in {AVERAGE_S:g} s"
            return replace(blank, note=why)
        systolic, diastolic, mean = whole.mean(axis=0)
        return replace(blank, value=f"{systolic:.0f}/{diastolic:.0f}", mean=f"({mean:.0f})")

    def _cuff(self) -> Readout:
        blank = Readout("cuff", "Cuff reading", "mmHg", colours().cuff, size="small")
        analysis = self._results.analysis
        if analysis is None or not (self._block or self._results.complete):
            return replace(blank, note=self._why_nothing or "Not analysed yet")
        reading = self._results.cuff_at(self._time_s)
        if reading is None:
            return replace(blank, note="No reading yet")
        age_s = self._time_s - reading.time_s
        caveats = []
        if age_s > analysis.valid_for_s(analysis.methods[0]):
            caveats.append("stale")
        if self._state.doubted(reading):
            caveats.append("doubted")
        about = "~" if reading.map_estimated else ""
        return replace(
            blank,
            title=sentence(reading_name(reading)),
            value=f"{reading.sys:.0f}/{reading.dia:.0f}",
            mean=f"({about}{reading.map:.0f})",
            note=", ".join((f"{duration_text(int(age_s))} ago", *caveats)),
            warning=bool(caveats),
        )


def _chance_text(chance: float) -> str:
    """Never 0% or 100%, which would claim a certainty that no estimate has."""
    if chance < 0.01:
        share = "<1%"
    elif chance > 0.99:
        share = ">99%"
    else:
        share = f"{chance:.0%}"
    return f"{share} chance of mean <{HYPOTENSION:.0f}"


def _doses(running: list[tuple[str, str]]) -> list[Readout]:
    """A line for each drug; those beyond the first few are counted."""
    lines = running
    if len(running) > _MOST_DOSES:
        named = running[: _MOST_DOSES - 1]
        lines = [*named, ("Other infusions", str(len(running) - len(named)))]
    return [
        Readout(f"dose {row}", drug, "", colours().drug, dose, size="line")
        for row, (drug, dose) in enumerate(lines)
    ]
