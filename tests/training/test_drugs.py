"""`vnet-drugs` learns what only the drug table can tell it."""

from dataclasses import replace

import numpy as np
import pytest

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from abpview.base.errors import ModelError
from abpview.cli.main import run
from abpview.models.library import load_model
from abpview.records.opening import open_record
from abpview.training import corpus
from tests.support.drug_patients import beat_errors, drug_patient, with_shuffled_rates
from tests.support.recordings import write_record

pytest.importorskip("tensorflow")

DRUGS = ("norepinephrine",)


def mean_error(records, method):
    return np.abs(beat_errors(records, method)[0][:, 2]).mean()


def test_it_beats_the_vnet_on_other_patients_and_loses_that_with_shuffled_rates(tmp_path):
    for seed in range(10):
        write_record(drug_patient(seed, 300, DRUGS), tmp_path)
    assert run(["train", "vnet-drugs", str(tmp_path), "--epochs", "20"]) == 0

    others = [drug_patient(seed, 300, DRUGS) for seed in range(20, 28)]
    without = mean_error(others, "vnet")
    assert mean_error(others, "vnet-drugs") < 0.6 * without
    assert mean_error(with_shuffled_rates(others), "vnet-drugs") > 0.95 * without

    card = load_model("vnet-drugs").card
    assert list(card.training["drug_hours"]) == ["norepinephrine"]
    assert "--from vnet" in card.training["command"]
    controls = (card.figures[name]["mae"]["mean"] for name in ("before", "rates_shuffled"))
    assert card.figures["mae"]["mean"] < min(controls)

    untreated = replace(others[0], infusions=())
    assert any(
        "no vasopressor rates" in text for text in Analysis(untreated, Settings(("vnet-drugs",))).notices
    )


def test_one_record_is_split_in_time_and_its_model_serves_no_other_patient(tmp_path, monkeypatch):
    monkeypatch.setattr(corpus, "_PIECE", 10_000)
    header = write_record(drug_patient(1, 500, DRUGS), tmp_path)
    assert run(["train", "vnet-drugs", str(header), "--epochs", "1", "--name", "mine"]) == 0
    settings = Settings(("vnet-drugs",), {"vnet-drugs": "mine"})
    assert Analysis(open_record(header), settings).learned == {"vnet-drugs": (0, 400)}
    with pytest.raises(ModelError, match="this is another"):
        Analysis(drug_patient(2, 60), settings)


def test_one_short_record_is_refused(tmp_path, capsys):
    assert run(["train", "vnet-drugs", str(write_record(drug_patient(1, 200), tmp_path))]) == 1
    assert "an hour of good signal" in capsys.readouterr().err
