"""`abpview train`, from records on disk to a model that `impute` runs."""

import json

import numpy as np
import pytest
import wfdb

from abpview.cli.main import run
from abpview.models.library import installed_models, load_model
from abpview.records.simulation import Fall, simulate
from tests.support.recordings import write_record

pytest.importorskip("tensorflow")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Three patients to learn from and one to be judged on. Each one's pressure falls."""
    folder = tmp_path_factory.mktemp("site")
    for seed, part in enumerate(["train"] * 3 + ["validation"]):
        record = simulate(name=f"p{seed}", seed=seed, duration_s=130, fall=Fall(20, 90, 16))
        write_record(record, folder / part)
    return folder


def train(site, method, *more):
    return run(["train", method, str(site / "train"), "--validation", str(site / "validation"), *more])


def user_models():
    return [model.name for model in installed_models() if not model.shipped]


def assert_imputes(site, out, model):
    assert run(["impute", str(site / "validation"), "--out", str(out), "--model", model]) == 0
    wave = wfdb.rdrecord(str(out / "p3_imputed")).p_signal[:, 0]
    assert np.isfinite(wave).mean() > 0.85
    assert 50 < np.nanmean(wave) < 120


@pytest.mark.parametrize(
    ("variant", "regressor", "sign"),
    [("", "ptt_change", -1), ("inverse", "inverse_change", 1), ("log", "log_change", -1)],
)
def test_each_regression_finds_that_pressure_falls_as_transit_lengthens(site, variant, regressor, sign):
    assert train(site, "ptt-regression", "--variant", variant, "--name", "mine") == 0
    card = load_model("mine").card
    assert card.training["regressor"] == regressor
    assert (np.sign(card.training["slopes"]) == sign).all()
    assert card.figures["mae"]["systolic"] < 0.5 * card.figures["held_cuff_mae"]["systolic"]
    over_time = card.figures["ieee_1708"]
    assert over_time["at_calibration"]["held_cuff_systolic"] < over_time["after_2_min"]["held_cuff_systolic"]


def test_the_boltzmann_network_learns_the_same_and_is_installed_beside_the_shipped_one(
    site, tmp_path, capsys
):
    assert train(site, "ptt-rbm", "--epochs", "15") == 0
    shown = capsys.readouterr()
    assert "validation loss" in shown.err
    assert "held cuff mae" in shown.out
    assert "abpview models use my-ptt-rbm" in shown.out
    card = load_model("my-ptt-rbm").card
    assert card.figures["mae"]["systolic"] < 0.7 * card.figures["held_cuff_mae"]["systolic"]
    assert card.training["command"].endswith("/validation --epochs 15 --seed 0")
    assert str(site) not in card.to_json()
    assert_imputes(site, tmp_path, "my-ptt-rbm")


@pytest.mark.parametrize("method", ["vnet-paper", "lstm", "conv-lstm"])
def test_a_shipped_network_is_fine_tuned_to_a_file_that_imputes(site, tmp_path, method):
    out = tmp_path / "tuned.onnx"
    assert train(site, method, "--from", method, "--epochs", "1", "--out", str(out)) == 0
    card = json.loads(out.with_suffix(".json").read_text())
    assert len(card["training"]["validation_loss"]) == 2
    assert card["training"]["data"]["subjects"] == 3
    assert card["departures"]
    assert not user_models()
    assert_imputes(site, tmp_path, str(out))


def test_the_linear_baseline_draws_the_wave(site, tmp_path):
    assert train(site, "lstm", "--variant", "linear") == 0
    assert load_model("my-lstm-linear").card.figures["detrended"]["correlation"] > 0.9
    assert_imputes(site, tmp_path, "my-lstm-linear")


def test_an_interrupted_run_resumes_and_ends_where_an_unbroken_one_does(site, monkeypatch, capsys):
    from abpview.training import fitting

    arguments = site, "ptt-rbm", "--epochs", "4", "--name"
    assert train(*arguments, "unbroken") == 0
    save = fitting._Checkpoint.save

    def save_then_interrupt(self, history):
        save(self, history)
        if len(history) == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(fitting._Checkpoint, "save", save_then_interrupt)
        assert train(*arguments, "resumed") == 130
    assert "The same command goes on" in capsys.readouterr().err
    assert user_models() == ["unbroken"]
    assert train(*arguments, "resumed") == 0
    assert capsys.readouterr().err.count("validation loss") == 2
    assert load_model("resumed").graph == load_model("unbroken").graph


@pytest.mark.parametrize(
    ("method", "more", "code", "cause"),
    [
        ("lstm", ["--variant", "deep"], 2, "choose from linear, this-patient"),
        ("ptt-rbm", ["--variant", "log"], 2, "ptt-rbm has none"),
        ("lstm", ["--name", "a", "--out", "a.onnx"], 2, "not both"),
        ("vnet-drugs", ["--from", "vnet", "--variant", "from-scratch"], 2, "not both"),
        ("ptt-regression", ["--epochs", "3"], 2, "solved in one step"),
        ("lstm", ["--epochs", "0"], 2, "--epochs"),
        ("lstm", ["--name", "../up"], 1, "cannot name a model"),
        ("lstm", ["--from", "absent"], 1, "No model named 'absent'"),
        ("lstm", ["--from", "ptt-rbm"], 1, "a lstm model is needed"),
        ("lstm", ["--variant", "this-patient"], 1, "takes one record"),
        ("vnet-drugs", [], 1, "No vasopressor runs"),
    ],
)
def test_a_wrong_request_names_its_cause_and_saves_nothing(site, capsys, method, more, code, cause):
    assert train(site, method, *more) == code
    assert cause in capsys.readouterr().err
    assert not user_models()


def test_validating_on_the_training_records_is_refused(site, capsys):
    assert run(["train", "lstm", str(site), "--validation", str(site / "validation")]) == 2
    assert "also among the training records" in capsys.readouterr().err


def test_a_place_that_cannot_be_written_is_refused_before_any_training(site, capsys):
    assert train(site, "lstm", "--out", str(site / "train" / "p0.hea" / "model.onnx")) == 1
    shown = capsys.readouterr().err
    assert "Cannot write" in shown
    assert "Reading records" not in shown


def test_records_without_an_arterial_line_are_named(tmp_path, capsys):
    write_record(simulate(name="unlined", duration_s=70), tmp_path, roles=("ecg", "ppg"))
    assert run(["train", "ptt-regression", str(tmp_path)]) == 1
    assert "unlined.hea: training needs an ECG, a PPG and an arterial line" in capsys.readouterr().err
