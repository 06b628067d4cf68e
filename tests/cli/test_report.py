from dataclasses import replace

import pytest
from pypdf import PdfReader

from abpview.base.notice import RESEARCH_USE
from abpview.cli.main import run
from abpview.records.opening import open_record
from abpview.records.simulation import simulate
from abpview.review.notes import Notebook
from tests.support.constructed import constructed_record
from tests.support.recordings import write_record, write_segment


@pytest.fixture
def report(tmp_path):
    """Run the command, and give the report's text with single spaces."""

    def report(path, *options, method="ppg-scaling", code=0):
        out = tmp_path / "report.pdf"
        assert run(["report", str(path), "--out", str(out), "--method", method, *options]) == code
        pages = [" ".join(page.extract_text().split()) for page in PdfReader(out).pages]
        assert all(RESEARCH_USE in page for page in pages)
        return " ".join(pages)

    return report


def test_it_holds_episodes_drugs_notes_agreement_and_readings(report, tmp_path):
    header = write_record(constructed_record(), tmp_path)
    note = "<b>**Bolus**</b> $x^2$ {nb} Ωμέγα \U000f0001"
    Notebook(open_record(header).identity).add(note + " long" * 2000, "Ann", 250, 260)
    text = report(header)
    for expected in (
        "2 episodes, 4 min in all, area 40 mmHg·min",
        "2 min Hypotension Lowest mean 55 mmHg",
        "09:05:00 Norepinephrine started At 0.05 mcg/kg/min",
        "09:04:10 to 09:04:20 · Ann",
        "<b>**Bolus**</b> $x^2$ {nb} Ωμέγα [U+F0001]",
        "Worst agreement",
        "beside the held cuff, on the same beats",
        "no cuff reading yet",
        "The readings were measured by a cuff.",
    ):
        assert expected in text
    assert text.count("long") >= 2000


def test_it_names_the_model_and_calls_derived_readings_derived(report, tmp_path):
    text = report(write_record(simulate(duration_s=120), tmp_path, cuffs=False), method="vnet")
    assert "(vnet); model: vnet " in text
    assert "derived from the arterial line, not measured by a cuff" in text


def test_a_simulated_patient_is_marked(report, tmp_path):
    header = write_segment(tmp_path, "made", simulate(duration_s=60).signals, comments=["simulated: yes"])
    assert "SIMULATED PATIENT" in report(header)


def test_without_a_line_there_is_no_agreement_and_episodes_are_imputed(report, tmp_path):
    text = report(write_record(constructed_record(), tmp_path, roles=("ecg", "ppg")))
    assert "this record has no arterial line" in text
    assert "by the imputed pressure, with no line to confirm it: 1 episode" in text


@pytest.mark.parametrize(("role", "duration_s"), [("ecg", 60), ("ppg", 2)])
def test_a_record_with_no_pressure_is_not_called_free_of_hypotension(report, tmp_path, role, duration_s):
    record = replace(simulate(duration_s=duration_s), cuffs=())
    text = report(write_record(record, tmp_path, roles=(role,)))
    assert "nothing can be said of hypotension" in text
    assert "No hypotension" not in text


def test_a_damaged_store_is_told_and_the_rest_is_reported(report, tmp_path, home):
    (home / "abpview.sqlite").write_bytes(b"not a database" * 100)
    assert "Notes could not be read" in report(write_record(simulate(duration_s=60), tmp_path))


def test_a_bad_record_in_a_folder_fails_alone(report, tmp_path, capsys):
    write_record(simulate(duration_s=60), tmp_path / "records", "good")
    (tmp_path / "records" / "bad.hea").write_text("bad 3 125 1000\n")
    assert "good" in report(tmp_path / "records", code=1)
    assert "bad" in capsys.readouterr().err


def test_wrong_calls_write_nothing(tmp_path):
    assert run(["report", str(tmp_path), "--out", str(tmp_path / "record.hea")]) == 2
    assert run(["report", str(tmp_path / "absent"), "--out", str(tmp_path / "report.pdf")]) == 1
    assert list(tmp_path.iterdir()) == []


def test_norepinephrine_starts_at_11_08_in_the_long_record(report, shared_data):
    assert "11:08:00 Norepinephrine started" in report(shared_data / "long" / "83404654_0018")
