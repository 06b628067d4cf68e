"""`abpview train vnet`. Simulated patients show that the path works, not that it is accurate."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("keras")

import keras

import abpview
from abpview.cli.main import run
from abpview.imputation.methods import vnet
from abpview.models.card import Card
from abpview.models.library import load_model, save_model
from abpview.records.simulation import Fall, simulate
from abpview.training import corpus
from abpview.training.corpus import examples_of
from abpview.training.export import load_weights, to_onnx
from abpview.training.vnet.contour_network import contour_network
from abpview.training.vnet.episodes import READINGS, Episodes
from abpview.training.vnet.first_levels import FirstLevelTrainer
from abpview.training.vnet.level_network import level_network
from abpview.training.vnet.tracks import Tracks
from tests.support.recordings import write_record


def patient(seed):
    return simulate(name=f"p{seed}", seed=seed, duration_s=300, fall=Fall(40, 200, (-1) ** seed * 22))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Seven patients, of whom one has no ECG."""
    folder = tmp_path_factory.mktemp("site")
    for seed in range(7):
        roles = ("ecg", "ppg", "abp") if seed != 1 else ("ppg", "abp")
        write_record(patient(seed), folder / ("train" if seed < 5 else "held"), roles=roles)
    return folder


def test_a_model_trained_from_nothing_beats_the_held_cuff_and_its_band_holds_on_new_patients(site, tmp_path):
    out = tmp_path / "new.onnx"
    paths = [str(site / "train"), "--validation", str(site / "held")]
    assert run(["train", "vnet", *paths, "--epochs", "8", "--out", str(out)]) == 0
    model = load_model(out)
    figures = model.card.figures
    assert figures["mae"]["systolic"] < 0.8 * figures["held_cuff_mae"]["systolic"]
    assert [model.card.training[part]["subjects"] for part in ("data", "validation")] == [5, 2]
    # These patients neither trained the model nor set its band, and `evaluate` shares no code with training.
    others = [replace(patient(seed), cuffs=()) for seed in range(20, 28)]
    assert 0.75 < abpview.evaluate(others, model=out).methods["vnet"].all.estimate.in_band < 0.98


def test_fine_tuning_reports_before_and_after_on_patients_held_out(site, capsys):
    options = ["--from", "vnet", "--epochs", "3", "--name", "ward", "--credit", "Ward 7, by consent"]
    assert run(["train", "vnet", str(site / "train"), *options]) == 0
    card = load_model("ward").card
    assert card.training["credits"] == ["Ward 7, by consent"]
    assert card.training["earlier_commands"] == [load_model("vnet").card.training["command"]]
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
    model, networks = load_model("vnet"), (contour_network(), level_network())
    rng = np.random.default_rng(0)
    feed = {
        name: rng.standard_normal((*shape, len(model.card.inputs[name])), np.float32)
        for name, shape in {"wave": (1, 1600), "beat": (20,)}.items()
    }
    for ours, network, inputs in zip(model.run(feed), networks, feed.values(), strict=True):
        load_weights(network, model.graph)
        theirs = network(inputs, training=False)
        assert np.ptp(theirs) > 0.1
        np.testing.assert_allclose(ours, theirs, atol=1e-3)


def test_a_model_in_the_form_of_the_first_release_is_fine_tuned_in_that_form(site):
    contour, levels = contour_network(first=True), FirstLevelTrainer(None)
    whole = keras.Model([*contour.inputs, *levels.inputs], [*contour.outputs, *levels.outputs])
    card = Card("old", "vnet", vnet.inputs_of(first=True), parameters={"band_factor": 2.0})
    save_model(card, to_onnx(whole))
    assert (
        run(
            [
                "train",
                "vnet",
                str(site / "train"),
                "--validation",
                str(site / "held"),
                "--from",
                "old",
                "--epochs",
                "3",
                "--name",
                "new",
            ]
        )
        == 0
    )
    tuned = load_model("new").card
    assert tuned.inputs == card.inputs
    assert tuned.figures["mae"]["systolic"] < tuned.figures["before"]["mae"]["systolic"]
    without_ecg = abpview.impute(replace(patient(0), ecg=None), model="new", stop_s=30)
    assert without_ecg.method == "ppg-scaling"
    assert "which the model 'new' needs" in without_ecg.notices[0]
    assert "cannot use later readings" in abpview.impute(patient(0), "vnet-hindsight", model="new").notices[0]


def tracks_of(record, most_beats):
    tracks, rng = Tracks(most_beats), np.random.default_rng(0)
    for example in examples_of(record):
        tracks.add(example, 0, rng)
    return tracks


def test_a_long_record_gives_runs_of_readings_across_its_pieces_real_ones_among_them(monkeypatch):
    monkeypatch.setattr(corpus, "_PIECE", 20_000)
    record = simulate(seed=1, duration_s=1200, cuff_interval_s=170)
    tracks = tracks_of(record, 10_000)
    real = tracks.readings["clock_s"][tracks.readings["real"]]
    assert list(real) == [cuff.time_s for cuff in record.cuffs]
    batch = Episodes(tracks, tracks.scales()).draw(200, np.random.default_rng(0))
    known_s = batch["time_s"][:, :READINGS] * batch["known"][:, 0]
    assert known_s.min() < -800
    assert np.isclose(known_s, -2 - 3 * 170).any()


def test_more_beats_than_fit_are_thinned_evenly():
    beats_s = tracks_of(simulate(seed=1, duration_s=900), 300).beats["clock_s"]
    assert 150 < len(beats_s) <= 300
    assert np.histogram(beats_s, 3, (0, 900))[0].min() > len(beats_s) / 5


def test_training_sees_the_true_pressure_of_the_beat_that_made_each_pulse():
    record = patient(2)
    (example,) = examples_of(record)
    known = np.isfinite(example.abp)
    assert np.corrcoef(np.gradient(example.abp[known]), np.gradient(example.stretch.ppg[known]))[0, 1] > 0.8
    reading = example.reading(150)
    covered = record.abp.read(round((reading.time_s - 4) * 125), round(reading.time_s * 125))
    assert reading.source == "derived"
    assert (reading.sys, reading.dia) == pytest.approx((covered.max(), covered.min()), abs=6)
