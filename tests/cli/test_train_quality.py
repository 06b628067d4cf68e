import json

import pytest

from abpview.cli.main import run
from abpview.labelling.labels import Verdict
from abpview.labelling.store import LabelStore
from abpview.models.library import installed_models
from abpview.quality.scoring import load_scorer
from tests.support.labelling import window, write_patients

pytest.importorskip("onnx")


def test_labels_of_one_class_and_one_patient_train_nothing(capsys):
    LabelStore().put("Ann", [(window(number), Verdict.VALID) for number in range(30)])
    assert run(["train", "quality"]) == 1
    said = " ".join(capsys.readouterr().err.split())
    for missing in ("10 more labels", "4 more labelled invalid", "two patients"):
        assert missing in said
    assert all(model.shipped for model in installed_models())


def test_a_model_from_rule_made_labels_learns_and_says_where_it_came_from(tmp_path, capsys):
    records, out = write_patients(tmp_path / "site" / "icu", 6, 400), tmp_path / "ours.onnx"
    assert run(["train", "quality", str(records), "--out", str(out), "--epochs", "12"]) == 0
    assert "2 held-out patient(s)" in capsys.readouterr().out
    card = json.loads(out.with_suffix(".json").read_text())
    assert card["training"]["command"] == "abpview train quality site/icu --epochs 12 --seed 0"
    assert "rule-made" in card["training"]["data"]
    assert card["figures"]["auc"] > 0.85
    assert load_scorer(out).threshold == card["parameters"]["threshold"]
