import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
import wfdb

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.base.errors import AbpviewError
from abpview.records.opening import open_record
from abpview.review.excerpt import write_excerpt
from abpview.signals.signal import Signal
from tests.support.constructed import FS, START
from tests.support.recordings import write_record


def export(path, analysis, /, start_s=230, stop_s=330, **changes):
    list(
        write_excerpt(path, Analysis(replace(analysis.record, **changes), analysis.settings), start_s, stop_s)
    )
    return path


def test_wfdb_holds_the_samples_the_estimate_and_the_clock(analysis, tmp_path):
    written = wfdb.rdrecord(str(export(tmp_path / "part.hea", analysis).with_suffix("")))
    assert written.sig_name[:4] == ["II", "PLETH", "ABP", "ABP_imputed"]
    assert written.base_datetime == START + timedelta(seconds=230)
    for column, signal in zip(written.p_signal.T, analysis.record.signals, strict=False):
        assert column == pytest.approx(signal.read(230 * FS, 330 * FS), abs=0.006)
    imputed = written.p_signal[:, 3]
    assert (imputed[: 8 * FS].mean(), imputed[12 * FS :].mean()) == pytest.approx((85, 55), abs=1)


def test_it_opens_again_with_the_line_and_the_real_readings(analysis, tmp_path):
    record = open_record(export(tmp_path / "part.hea", analysis))
    assert record.abp.name == "ABP"
    assert [(cuff.time_s, cuff.map) for cuff in record.cuffs] == [(-220, 85), (10, 55)]


@pytest.mark.parametrize("name", ["part.hea", "part.csv"])
def test_the_estimate_is_never_reopened_as_a_line(analysis, tmp_path, name):
    record = open_record(export(tmp_path / name, analysis, abp=None, signals=analysis.record.signals[:2]))
    assert (record.ppg.name, record.abp) == ("PLETH", None)


@pytest.mark.parametrize("name", ["part.hea", "part.csv"])
def test_a_simulated_patient_is_reopened_as_one(analysis, tmp_path, name):
    assert open_record(export(tmp_path / name, analysis, simulated=True)).simulated


@pytest.mark.parametrize("name", ["part.hea", "part.csv"])
def test_a_line_in_kilopascals_keeps_its_unit(analysis, tmp_path, name):
    abp = analysis.record.abp
    in_kpa = Signal.of("ABP", "kPa", FS, abp.read(0, abp.length) / 7.50062)
    record = open_record(export(tmp_path / name, analysis, signals=(analysis.record.ppg, in_kpa)))
    assert record.abp.read(0, 80 * FS).mean() == pytest.approx(55, abs=0.1)


def test_derived_readings_are_not_written_as_a_cuffs(analysis, tmp_path):
    export(tmp_path / "part.csv", analysis)
    export(tmp_path / "part.csv", analysis, cuffs=())
    assert not (tmp_path / "part.cuff.csv").exists()
    assert "derived" in json.loads((tmp_path / "part.json").read_text())["cuff"]


def test_a_slow_channel_is_interpolated_and_its_gap_stays_a_gap(analysis, tmp_path):
    slow = Signal.of("=Temp, core", "C", 1, np.where(np.arange(1000) == 235, np.nan, np.arange(1000)))
    path = export(tmp_path / "part.csv", analysis, 230, 240, signals=(analysis.record.ppg, slow))
    assert path.read_text().startswith("time_s,PLETH [NU],'=Temp core [C],ABP_imputed [mmHg]")
    time_s, values = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=(0, 2)).T
    assert values == pytest.approx(np.where(np.abs(time_s - 235) < 1, np.nan, time_s), abs=1e-3, nan_ok=True)


def test_the_open_record_and_other_files_are_never_replaced(analysis, tmp_path):
    header = write_record(analysis.record, tmp_path)
    (tmp_path / "other.dat").write_text("precious")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for name, why in ((header.name, "open record"), ("other.hea", "would replace")):
        with pytest.raises(AbpviewError, match=why):
            export(tmp_path / name, analysis, path=header)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_stopped_or_empty_export_writes_nothing(analysis, tmp_path):
    steps = write_excerpt(tmp_path / "part.hea", analysis, 0, 1000)
    next(steps)
    steps.close()
    with pytest.raises(AbpviewError, match="no samples"):
        export(tmp_path / "part.hea", analysis, 2000, 3000)
    assert list(tmp_path.iterdir()) == []


def test_the_chance_of_hypotension_and_doubted_readings_are_written(analysis, tmp_path, monkeypatch):
    estimates = analysis.estimates

    def with_chance(index):
        estimate = estimates(index)["ppg-scaling"]
        chance = np.full(len(estimate.abp), 0.375)
        return {"ppg-scaling": replace(estimate, p_hypotension=chance, doubted=(240.0, 730.0))}

    plain = wfdb.rdrecord(str(export(tmp_path / "plain.hea", analysis).with_suffix("")))
    assert plain.sig_name[-1] == "p_hypotension"
    assert np.isnan(plain.p_signal[:, -1]).all()
    monkeypatch.setattr(analysis, "estimates", with_chance)
    list(write_excerpt(tmp_path / "part.hea", analysis, 230, 250))
    written = wfdb.rdrecord(str(tmp_path / "part"))
    assert written.p_signal[:, -1] == pytest.approx(0.375, abs=1e-3)
    assert "doubted_readings_s: 10.00" in written.comments


@pytest.mark.parametrize(("method", "named"), [("cuff-line", True), ("ppg-scaling", False)])
def test_hindsight_is_named(analysis, tmp_path, method, named):
    export(tmp_path / "part.csv", Analysis(analysis.record, Settings((method,))), 230, 240)
    assert ("hindsight" in json.loads((tmp_path / "part.json").read_text())) == named
    headings, first = (tmp_path / "part.csv").read_text().splitlines()[:2]
    assert (headings.endswith(",hindsight") and first.endswith(",1")) == named
