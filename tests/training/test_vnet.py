"""`abpview train vnet`. Simulated patients show that the path works, not that it is accurate."""

import numpy as np
import pytest

pytest.importorskip("keras")

from abpview.cli.main import run
from abpview.imputation.methods import vnet
from abpview.models.library import load_model
from abpview.records.simulation import Fall, simulate
from abpview.training.appraisal import spans_of
from abpview.training.corpus import examples_of
from abpview.training.export import load_weights
from abpview.training.vnet.networks import build_networks
from tests.support.recordings import write_record


def patient(seed):
    return simulate(name=f"p{seed}", seed=seed, duration_s=300, fall=Fall(40, 200, (-1) ** seed * 22))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    for seed in range(7):
        write_record(patient(seed), folder / ("train" if seed < 5 else "held"))
    return folder


def test_a_model_trained_from_nothing_beats_the_held_cuff_and_has_a_calibrated_band(site, tmp_path):
    out = tmp_path / "new.onnx"
    paths = [str(site / "train"), "--validation", str(site / "held")]
    assert run(["train", "vnet", *paths, "--epochs", "8", "--out", str(out)]) == 0
    model = load_model(out)
    figures = model.card.figures
    assert figures["mae"]["systolic"] < 0.8 * figures["held_cuff_mae"]["systolic"]
    assert model.card.training["validation"]["subjects"] == 2
    inside = []
    for example in (*examples_of(patient(5)), *examples_of(patient(6))):
        for span in spans_of(example, 600):
            answer, true = vnet.estimator(model)(span), example.abp[span.part]
            inside.append(((answer.low <= true) & (true <= answer.high))[np.isfinite(true)])
    assert np.concatenate(inside).mean() == pytest.approx(0.9, abs=0.02)


def test_fine_tuning_reports_before_and_after_on_patients_held_out(site, capsys):
    assert (
        run(["train", "vnet", str(site / "train"), "--from", "vnet", "--epochs", "3", "--name", "ward"]) == 0
    )
    card = load_model("ward").card
    assert (card.training["data"]["subjects"], card.training["validation"]["subjects"]) == (3, 2)
    assert card.figures["before"]["beats"] == card.figures["beats"]
    assert card.figures["wave_rmse"] < card.figures["before"]["wave_rmse"]
    assert card.parameters["band_factor"] >= load_model("vnet").card.parameters["band_factor"]
    assert "before:" in capsys.readouterr().out


def test_a_model_of_another_kind_cannot_be_fine_tuned(site, capsys):
    assert run(["train", "vnet", str(site / "train"), "--from", "quality"]) == 1
    assert "is a quality model" in capsys.readouterr().err


def test_records_without_an_arterial_line_are_refused_with_the_reason(tmp_path, capsys):
    write_record(patient(0), tmp_path, roles=("ecg", "ppg"))
    assert run(["train", "vnet", str(tmp_path)]) == 1
    assert "arterial line" in capsys.readouterr().err


def test_the_shipped_graph_agrees_with_keras():
    model, network = load_model("vnet"), build_networks().whole
    load_weights(network, model.graph)
    rng = np.random.default_rng(0)
    wave, change = (
        rng.standard_normal(shape, np.float32)
        for shape in ((1, 1600, len(model.card.inputs["wave"])), (20, len(model.card.inputs["change"])))
    )
    expected = network([wave, change], training=False)
    for ours, theirs in zip(model.run({"wave": wave, "change": change}), expected, strict=True):
        assert np.ptp(theirs) > 0.1
        np.testing.assert_allclose(ours, theirs, atol=1e-3)


def test_training_sees_the_true_pressure_of_the_beat_that_made_each_pulse():
    record = patient(2)
    (example,) = examples_of(record)
    known = np.isfinite(example.abp)
    assert np.corrcoef(np.gradient(example.abp[known]), np.gradient(example.stretch.ppg[known]))[0, 1] > 0.8
    reading = example.reading(150)
    covered = record.abp.read(round((reading.time_s - 4) * 125), round(reading.time_s * 125))
    assert reading.source == "derived"
    assert (reading.sys, reading.dia) == pytest.approx((covered.max(), covered.min()), abs=6)
