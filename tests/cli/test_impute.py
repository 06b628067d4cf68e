import csv
import json
import sys
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import wfdb

import abpview
from abpview.batch import imputing
from abpview.cli.main import run
from abpview.records.simulation import simulate
from tests.support.arterial import with_samples
from tests.support.recordings import write_record

SCALING = ("--method", "ppg-scaling")


@pytest.fixture(scope="module")
def patient():
    return replace(simulate(seed=2, duration_s=60), start=datetime(2130, 2, 3, 4, 5, 6))


@pytest.fixture
def header(patient, tmp_path):
    return write_record(patient, tmp_path / "in", "bed")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def impute(out):
    return lambda *words: run(["impute", *map(str, words), "--out", str(out)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_wfdb_reads_the_estimate_then_its_band(header, out, impute, capsys):
    before = contents(header.parent)
    assert impute(header) == 0
    written, expected = wfdb.rdrecord(out / "bed_imputed"), abpview.impute(abpview.open_record(header))
    assert written.sig_name == ["ABP_imputed", "ABP_low", "ABP_high", "stale", "withheld", "p_hypotension"]
    assert (written.fs, written.sig_len, written.units[0]) == (100, 6000, "mmHg")
    assert written.base_datetime == datetime(2130, 2, 3, 4, 5, 6)
    columns = expected.abp, expected.low, expected.high, expected.stale, expected.withheld
    np.testing.assert_allclose(written.p_signal[:, :5], np.column_stack(columns), atol=0.006)
    np.testing.assert_allclose(written.p_signal[:, 5], expected.p_hypotension, atol=0.0006)
    abp, low, high = written.p_signal[:, :3].T
    assert np.isnan(abp[:600]).all()
    assert np.mean((low < abp) & (abp < high)) > 0.85
    assert "not a measurement" in written.comments[0]
    assert "method: vnet" in written.comments
    assert not capsys.readouterr().out
    assert contents(header.parent) == before


def test_a_method_without_a_band_leaves_the_bands_signals_empty(header, out, impute):
    assert impute(header, "--method", "cuff-hold") == 0
    signals = wfdb.rdrecord(out / "bed_imputed").p_signal
    assert np.isnan(signals[:, 1:3]).all()
    assert np.nanmax(signals[:, 0]) == pytest.approx(abpview.open_record(header).cuffs[0].sys, abs=1)


def test_csv_has_the_same_samples_with_empty_cells_where_withheld(header, out, impute):
    assert impute(header, *SCALING, "--format", "csv") == impute(header, *SCALING) == 0
    with (out / "bed_imputed.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["ABP_imputed"], rows[0]["withheld"], rows[-1]["time_s"]) == ("", "1", "59.99")
    values = [float(row["ABP_imputed"] or "nan") for row in rows]
    np.testing.assert_allclose(values, wfdb.rdrecord(out / "bed_imputed").p_signal[:, 0], atol=0.011)
    assert json.loads((out / "bed_imputed.json").read_text())["format_version"] == "1"


def test_derived_readings_and_a_missing_ecg_are_said_on_screen_and_in_the_file(
    patient, tmp_path, out, impute, capsys
):
    header = write_record(patient, tmp_path, "bed", roles=("ppg", "abp"), cuffs=False)
    assert impute(header, "--method", "vnet-paper") == 0
    said, notes = capsys.readouterr().err, (out / "bed_imputed.hea").read_text()
    assert "no ECG" in said
    assert "derived from the arterial line" in said
    assert "method: ppg-scaling" in notes
    assert "cuff: derived from the arterial line" in notes


def test_an_old_reading_is_marked_stale(header, tmp_path, out, impute, capsys):
    (tmp_path / "old.csv").write_text("time,sys,dia,map\n-270,120,70,88\n")
    assert impute(header, *SCALING, "--cuff", tmp_path / "old.csv") == 0
    stale = wfdb.rdrecord(out / "bed_imputed").p_signal[:, 3]
    assert (stale[:3000].max(), stale[3010:5800].min()) == (0, 1)
    assert "marked as stale" in capsys.readouterr().err


def test_bad_records_are_named_and_the_rest_are_done(patient, header, out, impute, capsys):
    folder = header.parent
    (folder / "broken.hea").write_text("not a header")
    write_record(patient, folder, "no_ppg", roles=("ecg", "abp"))
    write_record(patient, folder, "no_cuff", roles=("ecg", "ppg"), cuffs=False)
    write_record(with_samples(patient, "abp", lambda abp, _: 0 * abp), folder, "zeroed", cuffs=False)
    assert impute(folder, folder / "absent", *SCALING) == 1
    said = capsys.readouterr().err
    for words in "broken.hea", "no PPG channel", "no_cuff.cuff.csv", "line zeroed", "5 of 6 records failed":
        assert words in said
    assert contents(out).keys() == {"bed_imputed.hea", "bed_imputed.dat"}


def test_equal_and_awkward_names_get_files_of_their_own(tmp_path, out, impute, capsys):
    headers = [
        write_record(simulate(seed=k, duration_s=20 + k), tmp_path / f"ward {k}", "bed") for k in range(4)
    ]
    for header, name in zip(headers[2:], ("lit é", "lit è"), strict=True):
        for suffix in ".cuff.csv", ".hea":
            header.with_suffix(suffix).rename(header.with_name(name + suffix))
    assert impute(*(header.parent for header in headers), *SCALING) == 0
    lengths = [wfdb.rdrecord(out / f"{name}_imputed").sig_len for name in ("bed", "bed_2", "lit é", "lit è")]
    assert lengths == [2000, 2100, 2200, 2300]
    assert f"{headers[1]}: Called bed_2 here" in capsys.readouterr().err


def test_a_rerun_skips_what_is_finished_and_redoes_what_changed(header, out, impute, capsys):
    def skipped(*words):
        assert impute(header, *words) == 0
        return "skipped 1" in capsys.readouterr().err

    assert [skipped(*SCALING), skipped(*SCALING)] == [False, True]
    data = out / "bed_imputed.dat"
    data.write_bytes(data.read_bytes()[:100])
    assert [skipped(*SCALING), skipped(*SCALING)] == [False, True]
    header.with_suffix(".cuff.csv").write_text("time,sys,dia,map\n6,170,95,120\n")
    assert [skipped(*SCALING), skipped("--method", "cuff-hold")] == [False, False]


def test_output_of_a_newer_version_is_left_alone(header, out, impute, capsys):
    impute(header, *SCALING)
    written = out / "bed_imputed.hea"
    written.write_text(written.read_text().replace("format_version: 1", "format_version: 2"))
    before = contents(out)
    assert impute(header, "--method", "cuff-hold") == 1
    assert "newer abpview" in capsys.readouterr().err
    assert contents(out) == before


@pytest.mark.parametrize("form", ["wfdb", "csv"])
def test_an_interrupted_run_leaves_nothing_partial_and_keeps_the_earlier_result(
    header, out, impute, monkeypatch, form
):
    impute(header, *SCALING, "--format", form)
    before, pieces = contents(out), imputing._pieces

    def interrupted(*arguments):
        yield next(pieces(*arguments))
        assert contents(out) == before, "this is what a killed process would leave"
        raise KeyboardInterrupt

    monkeypatch.setattr(imputing, "_pieces", interrupted)
    assert impute(header, "--method", "cuff-hold", "--format", form) == 130
    assert contents(out) == before


def test_several_jobs_write_the_same_bytes_as_one(header, tmp_path, out, impute):
    write_record(simulate(seed=4, duration_s=30), header.parent, "cot")
    assert impute(header.parent, *SCALING, "--jobs", 2) == 0
    assert run(["impute", str(header.parent), *SCALING, "--out", str(tmp_path / "one")]) == 0
    assert contents(out) == contents(tmp_path / "one")
    assert len(contents(out)) == 4


def test_output_written_among_the_records_is_not_imputed_again(header, capsys):
    for _ in range(2):
        assert run(["impute", str(header.parent), *SCALING, "--out", str(header.parent)]) == 0
    assert "Imputed 0" in capsys.readouterr().err


def test_a_scheduler_without_the_extra_says_what_to_install(header, out, impute, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert impute(header, *SCALING, "--scheduler", "inproc://unused") == 1
    assert "abpview[cluster]" in capsys.readouterr().err
    assert not out.exists()
