"""Hypotension, hypertension and disagreement, from the line, the cuff and the estimate."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from abpview.agreement.line import Line
from abpview.analysis.results import CELL_S, Summary
from abpview.base.timetext import duration_text
from abpview.imputation.estimate import HYPOTENSION_MMHG
from abpview.review.cuff_events import cuff_events
from abpview.review.detection import detect
from abpview.review.episodes import Episode, find_episodes
from abpview.review.event import Event, Kind
from abpview.review.gravity import is_estimated
from abpview.review.limits import EventLimits
from abpview.review.means import MEAN, SYSTOLIC, MeanPressures, mean_pressures
from abpview.review.method import is_hindsight
from abpview.signals.signal import Bools, Floats

_BRIEFEST_S = 5


def hypotension(summary: Summary, method: str, limits: EventLimits) -> list[Event]:
    """Each episode of the line also says whether `method` and the cuff would have shown it."""
    means, limit = mean_pressures(summary, method), limits.low_mean
    under = means.estimate_under(limit)
    imputed = find_episodes(means.time_s, means.estimate, limit, limits.least_s, True, under)
    found = _by_source(
        Kind.HYPOTENSION, summary, method, limits, means.time_s, means.line, means.estimate, under
    )
    events = []
    for event in found:
        episode = event.episode
        assert episode
        during = means.between(event.start_s, event.stop_s)
        if event.source == "line":
            event = replace(event, details=_depth(episode, "mean", limit))
            if (summary.cells.between(event.start_s - CELL_S, event.stop_s).line != Line.OK).all():
                doubt = "the line had no pulse throughout, so nothing shows that it was on the patient"
                event = replace(event, details=(*event.details, doubt))
            if summary.cuffs:  # Without any, neither the cuff nor the estimate could have shown it.
                hindsight = is_hindsight(method)
                seen = detect(episode, imputed, during.estimate, summary.cuffs, limit, hindsight)
                event = replace(event, details=(*event.details, seen.text), detection=seen)
        elif is_estimated(event):
            details = (*_depth(episode, "estimated mean", limit), *_chance(during), *event.details)
            event = replace(event, details=details)
        events.append(event)
    return events


def hypertension(summary: Summary, method: str, limits: EventLimits) -> list[Event]:
    beats = summary.beats
    line, estimate = beats.true[:, SYSTOLIC], beats.estimates[method][:, SYSTOLIC]
    events = []
    for event in _by_source(Kind.HYPERTENSION, summary, method, limits, beats.time_s, line, estimate):
        assert event.episode
        if event.source != "cuff":
            name = "estimated systolic" if is_estimated(event) else "systolic"
            event = replace(
                event, details=(f"highest {name} {event.episode.extreme:.0f} mmHg", *event.details)
            )
        events.append(event)
    return events


def disagreement(summary: Summary, method: str, limits: EventLimits) -> list[Event]:
    beats = summary.beats
    error = beats.estimates[method][:, MEAN] - beats.true[:, MEAN]
    title = _named(Kind.DISAGREEMENT.text, method)
    events = []
    for side, limit in (("above", limits.disagreement), ("below", -limits.disagreement)):
        for episode in find_episodes(beats.time_s, error, limit, limits.least_s, below=limit < 0):
            details = (f"imputed mean up to {abs(episode.extreme):.0f} mmHg {side} the line",)
            events.append(
                Event(Kind.DISAGREEMENT, episode.start_s, episode.stop_s, title, details, episode=episode)
            )
    return events


def _by_source(
    kind: Kind,
    summary: Summary,
    method: str,
    limits: EventLimits,
    time_s: Floats,
    line: Floats,
    estimate: Floats,
    estimate_beyond: Bools | None = None,
) -> list[Event]:
    """The line's episodes and the cuff's; the imputed ones where there is no line; and those it denies."""
    below = kind is Kind.HYPOTENSION
    limit = limits.low_mean if below else limits.high_systolic
    find = partial(find_episodes, time_s, limit=limit, least_s=limits.least_s, below=below)
    measured = find(line)
    events = [Event(kind, e.start_s, e.stop_s, kind.text, source="line", episode=e) for e in measured]
    events += cuff_events(kind, summary, method, limit, measured)

    has_line = np.isfinite(line)
    title = _named(f"Imputed {kind.value}", method)
    for episode in find(np.where(has_line, np.nan, estimate), beyond=estimate_beyond):
        details: tuple[str, ...] = ("An estimate, with no arterial line to confirm it",)
        if summary.cells.between(episode.start_s, episode.stop_s).stale[method].any():
            details += ("It rests on an old cuff reading",)
        events.append(Event(kind, episode.start_s, episode.stop_s, title, details, "imputed", episode))

    beside_line = find(np.where(has_line, estimate, np.nan), beyond=estimate_beyond)
    denied = [episode for episode in beside_line if not any(map(episode.overlaps, measured))]
    brief = find(line, least_s=_BRIEFEST_S) if denied else []
    title = _named(f"Unconfirmed {kind.value}", method)
    for episode in denied:
        details = (_denial(episode, brief),)
        events.append(Event(kind, episode.start_s, episode.stop_s, title, details, "unconfirmed", episode))
    return events


def _named(title: str, method: str) -> str:
    return f"{title}, in hindsight" if is_hindsight(method) else title


def _depth(episode: Episode, name: str, limit: float) -> tuple[str, str]:
    return f"lowest {name} {episode.extreme:.0f} mmHg", f"area {episode.area:.1f} mmHg·min under {limit}"


def _chance(during: MeanPressures) -> tuple[str, ...]:
    if np.isnan(during.chance).all():
        return ()
    # A chance that rounds to 100% would read as a measurement.
    chance = min(float(np.nanmean(during.chance)), 0.99)
    return (f"chance of a mean under {HYPOTENSION_MMHG} mmHg: {chance:.0%} on average",)


def _denial(episode: Episode, brief: Sequence[Episode]) -> str:
    """`brief` are the line's own episodes, down to those too short to count."""
    lengths_s = [other.stop_s - other.start_s for other in brief if other.overlaps(episode)]
    if not lengths_s:
        return "Imputed only: the arterial line shows none"
    longest = duration_text(max(lengths_s))
    return f"Imputed only: the arterial line was beyond the limit for at most {longest} at a time"
