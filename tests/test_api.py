import doctest
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import abpview
from abpview import api
from tests.support.recordings import write_record

MANUAL = Path(__file__).resolve().parents[1] / "docs" / "command-line.md"


def test_the_manuals_example_runs_without_qt_or_tensorflow(patient, tmp_path):
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    assert len(example.splitlines()) <= 10
    write_record(patient, tmp_path / "records", "bed7")
    check = "import sys; print(sorted({'PyQt6', 'pyqtgraph', 'tensorflow', 'keras'} & set(sys.modules)))"
    run = subprocess.run(
        [sys.executable, "-c", example + check], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    imputed, agreement, loaded = run.stdout.splitlines()
    assert re.fullmatch(r"vnet: 9\d% answered, at 100 Hz", imputed)
    assert re.fullmatch(r"Systolic MAE \d+\.\d mmHg; held cuff \d+\.\d", agreement)
    assert loaded == "[]"


def test_the_examples_in_the_docstrings_give_what_they_show():
    failed, attempted = doctest.testmod(api, extraglobs={"abpview": abpview})
    assert attempted >= 6
    assert not failed


def test_a_record_without_an_ecg_gets_the_default_method(patient, tmp_path):
    record = abpview.open_record(write_record(patient, tmp_path, roles=("ppg", "abp")))
    imputed = abpview.impute(record, stop_s=60)
    assert (imputed.method, imputed.notices) == ("vnet", ())


def test_switching_the_ecg_off_still_selects_ppg_scaling_unless_a_method_is_named(patient, tmp_path):
    record = abpview.open_record(write_record(patient, tmp_path), ecg="none")
    imputed = abpview.impute(record, stop_s=60)
    assert imputed.method == "ppg-scaling"
    assert 'Name the method "vnet"' in imputed.notices[-1]
    assert abpview.impute(record, "vnet", stop_s=60).method == "vnet"


def test_every_public_name_exists_and_is_in_the_manual():
    manual = MANUAL.read_text(encoding="utf-8")
    for name in abpview.__all__:
        assert getattr(abpview, name)
        assert f"`{name}" in manual
    with pytest.raises(AttributeError):
        _ = abpview.Analysis


@pytest.mark.parametrize(("start_s", "stop_s"), [(0, 10), (315.5, 645), (640, 9999)])
def test_a_part_has_the_samples_of_the_whole(patient, start_s, stop_s):
    whole = abpview.impute(patient, "ppg-scaling")
    part = abpview.impute(patient, "ppg-scaling", start_s=start_s, stop_s=stop_s)
    chosen = (whole.time_s >= start_s) & (whole.time_s < stop_s)
    np.testing.assert_array_equal(part.abp, whole.abp[chosen])
    np.testing.assert_allclose(part.time_s, whole.time_s[chosen])
    assert part.cuffs[0] == patient.cuffs[int(start_s // 306)]


def test_every_withheld_sample_has_a_reason_in_words(patient):
    imputed = abpview.impute(patient, "ppg-scaling")
    np.testing.assert_array_equal(np.isnan(imputed.abp), imputed.withheld > 0)
    assert imputed.reasons[imputed.withheld[0]] == "no cuff reading yet"
    assert "poor PPG quality" in {imputed.reasons.get(code) for code in imputed.withheld[20000:21600]}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda record: abpview.open_record("absent"), "no record at absent"),
        (lambda record: abpview.impute(record, "magic"), "no method 'magic'"),
        (lambda record: abpview.impute(record, model="absent"), "No model named"),
        (lambda record: abpview.impute(record, "cuff-hold", start_s=800), "nothing from 800 s"),
        (lambda record: abpview.impute("bed7"), "open_record"),
        (lambda record: abpview.evaluate([]), "No record could be scored"),
    ],
)
def test_a_wrong_call_raises_the_public_error(patient, call, words):
    with pytest.raises(abpview.AbpviewError, match=words):
        call(patient)
