import csv
import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import wfdb

from abpview.cli.main import run
from abpview.labelling.labels import Flaw, Judgement, Verdict
from abpview.labelling.store import LabelStore
from abpview.records.opening import open_record
from abpview.signals.conditioning import conditioned
from tests.support.labelling import window, write_patients
from tests.support.tables import write_workbook

AWKWARD = ['=1+1,"Zoë"', "#1", "total", "007", "'quoted'", "李; x", "-"]


def labels(*words):
    return run(["labels", *map(str, words)])


def held():
    return [
        (
            x.rater,
            x.verdict,
            x.labelled_at,
            *vars(replace(x.window, samples=x.window.samples.tobytes())).values(),
        )
        for x in LabelStore().labels()
    ]


def test_csv_round_trips_and_a_second_import_adds_nothing(tmp_path, monkeypatch, capsys):
    for number, name in enumerate(AWKWARD):
        LabelStore().put(name, [(window(number, record=name), list(Verdict)[number % 4])])
    before, file = held(), tmp_path / "labels.csv"
    assert labels("export", file) == 0
    monkeypatch.setenv("ABPVIEW_HOME", str(tmp_path / "elsewhere"))
    assert (labels("import", file), labels("import", file)) == (0, 0)
    assert "Added 0 label(s); 7 were already there" in capsys.readouterr().err
    assert held() == before
    with file.open(encoding="utf-8-sig") as text:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(text) for cell in row)


def test_a_plain_table_takes_its_samples_from_the_records(tmp_path):
    write_patients(tmp_path, 1)
    (tmp_path / "mine.csv").write_text("Record;Start (s);End (s);Label\np0;10,5;13,5;Invalid\n")
    assert labels("import", tmp_path / "mine.csv", "--rater", "Ann") == 0
    (label,) = LabelStore().labels("Ann")
    assert label.verdict is Verdict.INVALID
    np.testing.assert_array_equal(
        label.window.samples, conditioned(open_record(tmp_path / "p0").ppg, 1000, 1400)
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("p0,8,good,Ann,1", "'good' is not one of valid"),
        ("p0,,valid,Ann,1", "start_s"),
        ("p0,-4,valid,Ann,1", "start_s"),
        ("p0,400,valid,Ann,1", "PPG of p0 is missing"),
        ("absent,8,valid,Ann,1", "no records named 'absent'"),
        ("p0,8,valid,,1", "no rater"),
        ("p0,8,valid,Ann,2", "newer abpview"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_imported(tmp_path, capsys, row, cause):
    write_patients(tmp_path, 1)
    (tmp_path / "mine.csv").write_text(
        f"record,start_s,label,rater,format_version\np0,0,valid,Ann,1\n{row}\n"
    )
    assert labels("import", tmp_path / "mine.csv") == 1
    message = capsys.readouterr().err
    assert "mine.csv, line 3" in message
    assert cause in message
    assert LabelStore().labels() == []


def test_wfdb_reads_the_exported_annotations(tmp_path):
    LabelStore().put("Ann", [(window(2), Verdict.INVALID), (window(0), Verdict.VALID)])
    assert labels("export", tmp_path, "--format", "wfdb") == 0
    found = wfdb.rdann(str(tmp_path / "a"), "ppgq")
    assert (found.fs, found.sample.tolist(), found.symbol) == (100, [0, 399, 800, 1199], list("()()"))
    assert found.aux_note[::2] == ["valid Ann", "invalid Ann"]


def test_agreement_as_json_and_as_a_table(capsys):
    for rater, said in {"Ann": "vvii", "Bo": "viii"}.items():
        verdicts = [Verdict.VALID if letter == "v" else Verdict.INVALID for letter in said]
        LabelStore().put(rater, [(window(n), verdict) for n, verdict in enumerate(verdicts)])
    assert labels("agreement", "--json") == 0
    expected = {"first": "Ann", "second": "Bo", "windows": 4, "percent": 75, "kappa": 0.5, "unsettled": 1}
    assert json.loads(capsys.readouterr().out) == [{"format_version": 1, **expected}]
    assert labels("agreement", "Ann", "Bo") == 0
    assert capsys.readouterr().out.splitlines()[1].split() == ["Ann", "Bo", "4", "75.0%", "0.500", "1"]
    assert labels("agreement", "Cy") == 1
    assert "The raters are: Ann, Bo" in capsys.readouterr().err


def test_a_reason_is_exported_and_imported(tmp_path, monkeypatch):
    LabelStore().put(
        "Ann", [(window(0), Judgement(Verdict.INVALID, Flaw.WEAK)), (window(1), Verdict.INVALID)]
    )
    assert labels("export", tmp_path / "labels.csv") == 0
    assert labels("export", tmp_path, "--format", "wfdb") == 0
    assert wfdb.rdann(str(tmp_path / "a"), "ppgq").aux_note[::2] == ["invalid Ann (weak)", "invalid Ann"]
    monkeypatch.setenv("ABPVIEW_HOME", str(tmp_path / "elsewhere"))
    assert labels("import", tmp_path / "labels.csv") == 0
    assert [label.flaw for label in LabelStore().labels()] == [Flaw.WEAK, None]


def import_times(folder, *times):
    write_patients(folder, 1)
    rows = [f"p0,{4 * number},valid,Ann,{time}\n" for number, time in enumerate(times)]
    (folder / "mine.csv").write_text("".join(["record,start_s,label,rater,labelled_at\n", *rows]))
    return labels("import", folder / "mine.csv")


@pytest.mark.parametrize(
    "times",
    [
        ("04/03/2024 14:05", "25/03/2024 09:00"),
        ("3/4/24 2:05 PM", "3/25/24 9:00 AM"),
        ("04.03.2024 14:05:00", "25-Mar-2024 09:00"),
        ("45355.586806", "45376.375"),
        ("2024-03-04T15:05:00+01:00", "2024-03-25 09:00"),
    ],
)
def test_times_are_read_as_a_spreadsheet_saves_them(tmp_path, times):
    assert import_times(tmp_path, *times) == 0
    found = [label.labelled_at[:19] for label in LabelStore().labels()]
    assert found == ["2024-03-04T14:05:00", "2024-03-25T09:00:00"]


def test_labels_come_from_a_workbook(tmp_path):
    write_patients(tmp_path, 1)
    header = ["record", "start_s", "label", "rater", "labelled_at"]
    rows = [header, ["p0", 4, "valid", "Ann", datetime(2024, 3, 4, 14, 5)]]
    assert labels("import", write_workbook(tmp_path / "mine.xlsx", {"Labels": rows})) == 0
    assert [(each.rater, each.labelled_at[:19]) for each in LabelStore().labels()] == [
        ("Ann", "2024-03-04T14:05:00")
    ]


def test_a_date_that_reads_two_ways_is_refused(tmp_path, capsys):
    assert import_times(tmp_path, "04/03/2024 14:05") == 1
    assert "day or the month first" in " ".join(capsys.readouterr().err.split())
    assert not LabelStore().labels()
