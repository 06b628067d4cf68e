"""Our totals against those of a scorer with its own reader, filters, beats, delay and PPG scaling."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.evaluation.cohort import pool
from abpview.evaluation.scoring import score_summary
from abpview.records.opening import open_record

METHOD = "ppg-scaling"


def score_both(scorer, header):
    """Its rows, and our score of the beats inside the same windows. Each derives its own cuff readings."""
    channels = scorer["read"](header)
    abp, ppg = (
        signal.filtfilt(scorer["LOWPASS"], 1, scorer["to_100hz"](*channels[k])) for k in ("abp", "ppg")
    )
    readings = list(scorer["cuff_readings"](abp))
    analysis = Analysis(open_record(header), Settings((METHOD,), quality_threshold=0))
    summary = analysis.whole()
    if not readings or summary.cells.line.any() or summary.cuffs[0].time_s * 100 != readings[0][0]:
        return None
    starts = np.array([start for start, *_ in scorer["windows"](abp, ppg, readings)]) / 100

    def inside(time_s):
        return ((time_s[:, None] >= starts) & (time_s[:, None] < starts + 32)).any(axis=1)

    beats, windows = summary.beats, summary.windows
    rmse = {METHOD: np.where(inside(windows.time_s + 16), windows.rmse[METHOD], np.nan)}
    same = replace(summary, beats=beats.take(inside(beats.time_s)), windows=replace(windows, rmse=rmse))
    return list(scorer["score_record"](abp, ppg, readings, None)), score_summary(analysis, same)


def test_totals_agree_on_the_same_windows(shared_data):
    scorer = runpy.run_path(str(shared_data.parent / "referee.py"))
    headers = sorted((shared_data / "icu" / "validation").glob("*.hea"))[::4]
    rows, scores = zip(*filter(None, (score_both(scorer, header) for header in headers)), strict=True)
    theirs = scorer["summarise"]([row for record in rows for row in record])["all"]
    ours = pool(scores).methods[METHOD].all
    assert len(rows) > 12
    assert ours.estimate.rmse == pytest.approx(theirs[METHOD]["rmse"], rel=0.04)
    assert ours.estimate.correlation == pytest.approx(theirs[METHOD]["r"], abs=0.01)
    for figures, name in (ours.estimate, METHOD), (ours.held_cuff, "cuff-hold"):
        for pressure, key in zip(figures.pressures, ("sbp", "dbp", "map"), strict=True):
            bias, sd, mae = (theirs[name][f"{key}_{figure}"] for figure in ("bias", "sd", "mae"))
            assert (pressure.mae, pressure.sd) == pytest.approx((mae, sd), rel=0.04)
            assert pressure.bias == pytest.approx(-bias, abs=0.3), "its sign is truth minus estimate"
