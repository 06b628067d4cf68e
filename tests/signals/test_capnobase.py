"""`abpview beats` against the marks of CapnoBase's own rater."""

import csv

import numpy as np
import pytest
import wfdb
from wfdb.processing import compare_annotations

from abpview.cli.main import run


@pytest.fixture(scope="module")
def found(shared_data, tmp_path_factory):
    out = tmp_path_factory.mktemp("beats")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ABPVIEW_HOME", str(out / "home"))
        assert run(["beats", str(shared_data / "quality" / "capnobase"), "--out", str(out)]) == 0
    return out


def rows_of(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("column", "marks", "signal"), [("r_s", "rpeak", "ecg"), ("pulse_s", "pulse", "pleth")]
)
def test_f1_within_150_ms_outside_marked_artifacts(shared_data, found, column, marks, signal):
    folder = shared_data / "quality" / "capnobase"
    artifacts = rows_of(folder / "artifacts.csv")
    matched = total = 0
    for header in sorted(folder.glob("*.hea")):
        true = (
            wfdb.rdann(str(header.with_suffix("")), marks).sample / wfdb.rdheader(header.with_suffix("")).fs
        )
        ours = np.array(
            [float(row[column]) for row in rows_of(found / f"{header.stem}.beats.csv") if row[column]]
        )
        for row in artifacts:
            if (row["record"], row["signal"]) == (header.stem, signal):
                true, ours = (
                    t[(t < float(row["start_s"])) | (t > float(row["end_s"]))] for t in (true, ours)
                )
        matched += compare_annotations((1000 * true).astype(int), np.sort(1000 * ours).astype(int), 150).tp
        total += len(true) + len(ours)
    print(f"F1 {2 * matched / total:.4f} of {total // 2} beats")
    assert 2 * matched / total >= {"ecg": 0.9995, "pleth": 0.997}[signal]
