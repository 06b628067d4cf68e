import json
from dataclasses import replace

import pytest

from abpview.base.errors import ModelError
from abpview.cli.main import run
from abpview.imputation.methods import vnet
from abpview.models.library import active_model, installed_models, load_model, save_model


def install(name="mine", **changes):
    shipped = load_model("vnet")
    return save_model(replace(shipped.card, name=name, **changes), shipped.graph)


def listed(capsys):
    capsys.readouterr()
    assert run(["models", "--json"]) == 0
    return {entry["name"]: entry for entry in json.loads(capsys.readouterr().out)}


def test_a_model_is_listed_picked_and_removed(capsys):
    path = install()
    assert (listed(capsys)["mine"]["in_use"], listed(capsys)["vnet"]["in_use"]) == (False, True)
    assert run(["models", "use", "mine"]) == 0
    assert (listed(capsys)["mine"]["in_use"], listed(capsys)["vnet"]["in_use"]) == (True, False)
    assert run(["models", "remove", "mine"]) == 0
    assert active_model("vnet") == "vnet"
    assert not list(path.parent.iterdir())


def test_the_table_and_the_card_are_printed(capsys):
    install()
    assert run(["models"]) == 0
    assert ["mine", "vnet", "yours"] in [line.split()[:3] for line in capsys.readouterr().out.splitlines()]
    assert run(["models", "show", "mine"]) == 0
    assert json.loads(capsys.readouterr().out)["training"]["command"].startswith("abpview train vnet ")


@pytest.mark.parametrize(("name", "cause"), [("vnet", "cannot be removed"), ("nobody", "No model named")])
def test_only_the_users_own_models_can_be_removed(capsys, name, cause):
    assert run(["models", "remove", name]) == 1
    assert cause in capsys.readouterr().err


def test_installing_never_replaces_a_model():
    assert [install(name).stem for name in ("mine", "MINE", "vnet")] == ["mine", "MINE-2", "vnet-2"]


@pytest.mark.parametrize("name", ["../outside", "a/b", "", ".hidden"])
def test_a_name_cannot_be_a_path(name):
    with pytest.raises(ModelError, match="cannot name a model"):
        install(name)


def edit_card(**changes):
    def edit(path):
        card = path.with_suffix(".json")
        card.write_text(json.dumps(json.loads(card.read_text(encoding="utf-8")) | changes))

    return edit


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "checksum"),
        (lambda path: path.with_suffix(".json").unlink(), "card is missing"),
        (lambda path: path.with_suffix(".json").write_text("{"), "not valid JSON"),
        (lambda path: path.with_suffix(".json").write_text("[]"), "no format version"),
        (edit_card(format_version=2), "newer abpview"),
        (edit_card(inputs=None), "'inputs' is missing or malformed"),
        (edit_card(inputs={"other": []}), "does not match its card"),
        (edit_card(inputs={"wave": ["ppg"], "beat": []}), "other input channels"),
        (edit_card(kind="quality"), "is a quality model"),
        (edit_card(parameters={}), "lacks 'band_factor'"),
        (edit_card(parameters={"band_factor": -1}), "out of range"),
    ],
)
def test_a_damaged_or_incompatible_model_is_refused_with_the_reason(damage, cause):
    damage(install())
    with pytest.raises(ModelError, match=cause):
        vnet.estimator(load_model("mine"))


def test_a_file_that_is_not_onnx_is_refused():
    path = save_model(replace(load_model("vnet").card, name="junk"), b"not a graph")
    with pytest.raises(ModelError, match="not a usable ONNX file"):
        load_model(path)


def test_a_damaged_model_is_listed_with_its_problem_and_can_be_removed(capsys):
    install().with_suffix(".json").write_text("{")
    assert "damaged" in listed(capsys)["mine"]["problem"]
    assert run(["models", "remove", "mine"]) == 0
    assert "mine" not in listed(capsys)


def test_shipped_models_load_say_how_they_were_made_and_stay_under_30_mb():
    shipped = installed_models()
    assert {"vnet", "quality"} <= {model.name for model in shipped}
    for model in shipped:
        assert load_model(model.name).card.training["command"].startswith("abpview train ")
    assert sum(model.path.stat().st_size for model in shipped) < 30e6
