from dataclasses import replace

import numpy as np

from abpview.cli.main import run
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.recordings import write_record


def rows(path):
    assert path.read_text().splitlines()[0] == "start_s,end_s,score,valid"
    return np.loadtxt(path, delimiter=",", skiprows=1)


def test_a_row_for_each_4_s_of_a_ppg_alone(tmp_path):
    record = simulate(duration_s=26)
    samples = record.ppg.read(0, record.ppg.length)
    samples[500:1000], samples[2200:2300] = 0.5, np.nan
    header = write_record(
        replace(record, ppg=Signal.of("PLETH", "NU", 125, samples)), tmp_path, roles=["ppg"]
    )
    assert run(["quality", str(header), "--out", str(tmp_path / "out")]) == 0
    start, end, score, valid = rows(tmp_path / "out" / "simulated.quality.csv").T
    assert (start.tolist(), end.tolist()) == ([0, 4, 8, 12, 16, 20], [4, 8, 12, 16, 20, 24])
    assert valid.tolist() == [1, 0, 1, 1, 0, 1]
    assert score[valid == 1].min() > score[valid == 0].max()


def test_the_threshold_can_be_changed(tmp_path):
    call = ["quality", str(write_record(simulate(duration_s=20), tmp_path)), "--out", str(tmp_path)]
    assert run([*call, "--threshold", "1"]) == 0
    assert not rows(tmp_path / "simulated.quality.csv")[:, 3].any()
    assert run([*call, "--threshold", "1.5"]) == 2


def test_a_record_without_ppg_fails_and_the_rest_are_done(tmp_path, capsys):
    write_record(simulate(duration_s=20), tmp_path / "in", "a", roles=["ecg"])
    write_record(simulate(duration_s=20), tmp_path / "in", "b")
    assert run(["quality", str(tmp_path / "in"), "--out", str(tmp_path / "out")]) == 1
    assert "no PPG" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["b.quality.csv"]
