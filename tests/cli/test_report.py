import re
from dataclasses import replace

import pytest
from pypdf import PdfReader

from abpview.agreement.overrules import overrule_line
from abpview.base.notice import RESEARCH_USE
from abpview.cli.main import run
from abpview.records.opening import open_record
from abpview.records.simulation import simulate
from abpview.review.notes import Notebook
from abpview.signals.signal import Signal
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
    book = Notebook.of(open_record(header))
    book.add(note + " long" * 2000, "Ann", 250, 260)
    book.add("Across two blocks", "Bo", 316, 324, strip=True)
    book.add("A trend", "Bo", 120, 720, strip=True)
    text = report(header)
    for expected in (
        ", for 2 min Lowest mean 46 mmHg",
        "Hypotension by the arterial line: 2 episodes",
        "Mean under 65 mmHg by the arterial line: 4 min 40 s in all",
        "Cuff readings 1 of 4",
        "2 min Hypotension Lowest mean 55 mmHg",
        "09:05:00 Norepinephrine started At 0.05 mcg/kg/min",
        "09:04:10 to 09:04:20 · Ann",
        "<b>**Bolus**</b> $x^2$ {nb} Ωμέγα [U+F0001]",
        "Worst agreement",
        "beside the held cuff, on the same beats",
        "no cuff reading yet",
        "Size of changes followed",
        "mean and SD only",
        "09:05:16 to 09:05:24",
        "Across two blocks (Bo)",
        "The reviewer's strips 09:02:00 to 09:12:00 A trend (Bo)",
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
    assert "Hypotension by the estimate without a line: 1 episode" in text
    assert text.index("Hypotension by cuff at 09:04:00") < text.index("In brief")


@pytest.mark.parametrize(("role", "duration_s"), [("ecg", 60), ("ppg", 2)])
def test_a_record_with_no_pressure_is_not_called_free_of_hypotension(report, tmp_path, role, duration_s):
    record = replace(simulate(duration_s=duration_s), cuffs=())
    text = report(write_record(record, tmp_path, roles=(role,)))
    assert "nothing can be said of hypotension" in text
    assert "No hypotension" not in text


def test_a_damaged_store_is_told_and_the_rest_is_reported(report, tmp_path, home):
    (home / "abpview.sqlite").write_bytes(b"not a database" * 100)
    text = report(write_record(simulate(duration_s=60), tmp_path))
    assert "Notes could not be read" in text
    assert "Any verdicts of the reviewer on the arterial line are left out" in text


def test_a_bad_record_in_a_folder_fails_alone(report, tmp_path, capsys):
    write_record(simulate(duration_s=60), tmp_path / "records", "good")
    (tmp_path / "records" / "bad.hea").write_text("bad 3 125 1000\n")
    assert "good" in report(tmp_path / "records", code=1)
    assert "bad" in capsys.readouterr().err


def test_wrong_calls_write_nothing(tmp_path):
    assert run(["report", str(tmp_path), "--out", str(tmp_path / "record.hea")]) == 2
    assert run(["report", str(tmp_path / "absent"), "--out", str(tmp_path / "report.pdf")]) == 1
    assert list(tmp_path.iterdir()) == []


def test_no_hypotension_comes_with_the_share_of_the_record_that_is_known(report, tmp_path):
    record = simulate(duration_s=120)
    samples = record.abp.read(0, record.abp.length)
    samples[len(samples) // 4 :] = 0
    record = replace(record, abp=Signal.of("ABP", "mmHg", record.abp.fs, samples))
    text = report(write_record(record, tmp_path, roles=("ecg", "abp"), cuffs=False))
    known = re.search(r"No hypotension by the arterial line in the (\d+) s \((\d+)% of the record\)", text)
    assert tuple(map(int, known.groups())) == pytest.approx((28, 23), abs=3)
    assert f"No episode; the line covers {known[2]}% of the record" in text


def test_the_reviewers_verdicts_are_stated_and_change_the_figures(report, tmp_path):
    header = write_record(constructed_record(), tmp_path)
    overrule_line(open_record(header), 480, 720, believed=False)
    text = report(header)
    assert "overruled the rules on the arterial line, and rejected 4 min of it" in text
    assert "09:08:00 4 min Line overruled" in text
    assert "Mean under 65 mmHg by the arterial line: 2 min 40 s in all" in text


def test_hindsight_is_named_on_every_page_and_stands_beside_the_cuff_line(report, tmp_path):
    # Derived readings: one low reading by a real cuff, with no change in the pulse, would be doubted.
    text = report(write_record(constructed_record(), tmp_path, cuffs=False), method="vnet-hindsight")
    assert text.count("HINDSIGHT: constructed") == text.count(f"{RESEARCH_USE} Page")
    assert re.search(r"estimate [\d. /]+; held cuff [\d. /]+; cuff line [\d. /]+", text)
    assert "shows it in hindsight, which is no warning" in text
    assert "Imputed trace caught" not in text


def test_a_fibrillating_patient_is_the_headline(report, shared_data):
    text = report(shared_data / "alarms" / "f545l")
    assert text.index("No pulse at 0:00:00") < text.index("until the record ends") < text.index("In brief")
    assert "No hypotension" not in text
    assert "Line failure" not in text


def test_a_resuscitation_has_its_low_readings_and_those_taken_without_a_pulse(report, shared_data):
    text = report(shared_data / "formats" / "wfdb" / "s25047" / "s25047-2704-05-04-10-44.hea")
    assert text.index("Yet the cuff gave") < text.index("In brief")
    assert "Hypotension by cuff 74/10 (31) mmHg" in text
    assert "Cuff readings 9 of 18" in text


def test_the_long_record_has_its_time_under_the_limit_its_bolus_and_its_norepinephrine(report, shared_data):
    text = report(shared_data / "long" / "83404654_0018")
    # The raw trace's means over 10 s are under 65 mmHg for 56 min, some of which is a failed line.
    minutes = int(re.search(r"Mean under 65 mmHg by the arterial line: (\d+) min", text)[1])
    assert 50 <= minutes <= 57
    assert re.search(r"10:54:00 [^:]+ bolus 500 mL", text)
    assert "11:08:00 Norepinephrine started" in text
