import numpy as np
import pytest

from abpview.cli.main import run
from abpview.records.simulation import simulate
from tests.support.arterial import with_samples
from tests.support.recordings import write_record


@pytest.fixture(scope="module")
def patient():
    return simulate(seed=6, duration_s=340)


def beats_of(record, folder, roles=("ecg", "ppg")):
    header = write_record(record, folder, "bed", roles=roles, cuffs=False)
    assert run(["beats", str(header), "--out", str(folder / "out")]) == 0
    return np.genfromtxt(folder / "out" / "bed.beats.csv", delimiter=",", names=True)


def test_each_row_pairs_an_r_peak_with_its_own_pulse_across_blocks(patient, tmp_path):
    rows = beats_of(patient, tmp_path)[2:-2]
    ecg, ppg = (signal.read(0, signal.length) for signal in (patient.ecg, patient.ppg))
    for wave, column in (ecg, "r_s"), (ppg, "pulse_s"):
        near = np.rint(rows[column] * 125).astype(int)[:, None] + np.arange(-15, 16)
        assert np.abs(wave[near].argmax(axis=1) - 15).max() <= 3
    intervals = np.diff(rows["r_s"])
    assert 0.7 < intervals.min() / np.median(intervals) < intervals.max() / np.median(intervals) < 1.3
    np.testing.assert_allclose(rows["heart_rate"][1:], 60 / intervals, atol=0.3)


def test_a_monitors_delay_of_more_than_a_beat_is_added_to_the_arrival_time(patient, tmp_path):
    late = with_samples(patient, "ppg", lambda ppg, _: np.roll(ppg, 125))
    prompt, delayed = (beats_of(each, tmp_path)["arrival_s"] for each in (patient, late))
    assert np.nanmedian(delayed) - np.nanmedian(prompt) == pytest.approx(1, abs=0.01)


def test_where_one_channel_drops_out_its_cells_are_empty_and_both_columns_still_rise(patient, tmp_path):
    record = with_samples(patient, "ecg", lambda ecg, s: np.where((s > 50) & (s < 70), np.nan, ecg))
    record = with_samples(record, "ppg", lambda ppg, s: np.where((s > 100) & (s < 120), 0, np.roll(ppg, 125)))
    rows = beats_of(record, tmp_path)
    assert np.isnan(rows["r_s"][(rows["pulse_s"] > 53) & (rows["pulse_s"] < 70)]).sum() > 15
    assert np.isnan(rows["pulse_s"][(rows["r_s"] > 101) & (rows["r_s"] < 117)]).sum() > 15
    for column in rows["r_s"], rows["pulse_s"]:
        assert np.diff(column[np.isfinite(column)]).min() > 0


@pytest.mark.parametrize(("role", "filled", "empty"), [("ecg", "r_s", "pulse_s"), ("ppg", "pulse_s", "r_s")])
def test_one_channel_is_enough(patient, tmp_path, role, filled, empty):
    rows = beats_of(patient, tmp_path, [role])
    assert np.isfinite(rows[filled]).sum() == len(rows) > 300
    assert np.isnan(rows[empty]).all()


def test_a_record_with_neither_channel_fails(patient, tmp_path, capsys):
    header = write_record(patient, tmp_path, roles=["abp"])
    assert run(["beats", str(header), "--out", str(tmp_path / "out")]) == 1
    assert "neither an ECG nor a PPG" in capsys.readouterr().err
