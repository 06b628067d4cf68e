import numpy as np
import pytest

keras = pytest.importorskip("keras")

from abpview.base.errors import TrainingError  # noqa: E402
from abpview.training.fitting import FitPlan, fit  # noqa: E402


def line(rng, slope=3.0):
    x = rng.standard_normal((16, 1)).astype(np.float32)
    return {"x": x, "y": slope * x}


def learn(plan, report=lambda progress: None, draw=line, held_slope=3.0):
    x = keras.Input((1,), name="x")
    network = keras.Model(x, keras.layers.Dense(1, use_bias=False, kernel_initializer="zeros")(x))
    history = fit(
        network,
        keras.optimizers.Adam(0.05),
        lambda batch, output: keras.ops.mean((output - batch["y"]) ** 2),
        draw,
        [line(np.random.default_rng(9), held_slope)],
        plan,
        report,
    )
    return history, network.get_weights()[0].item()


def test_an_interrupted_run_resumes_to_the_same_weights(tmp_path):
    def interrupt(progress):
        if progress.done == 75 and progress.loss is not None:
            raise KeyboardInterrupt

    whole = learn(FitPlan("line", 6, 25, averaging=0.5))
    plan, steps = FitPlan("line", 6, 25, averaging=0.5, checkpoints=tmp_path), []
    with pytest.raises(KeyboardInterrupt):
        learn(plan, interrupt)
    assert learn(plan, lambda progress: steps.append(progress.done)) == whole
    assert min(steps) > 75
    assert whole[1] == pytest.approx(3, abs=0.05)


def test_training_stops_early_and_keeps_the_best_weights():
    history, slope = learn(FitPlan("line", 50, 5, patience=3), held_slope=1.0)
    assert len(history) == np.argmin(history) + 4 < 20
    assert slope == pytest.approx(1, abs=0.15)


def test_training_that_only_harms_changes_nothing():
    assert learn(FitPlan("line", 3, 5), held_slope=-1.0)[1] == 0


def test_a_damaged_checkpoint_is_named(tmp_path):
    plan = FitPlan("line", 1, 2, checkpoints=tmp_path)
    learn(plan)
    (checkpoint,) = tmp_path.iterdir()
    checkpoint.write_bytes(checkpoint.read_bytes()[:200])
    with pytest.raises(TrainingError, match=f"{checkpoint.name} is damaged"):
        learn(plan)


def test_divergence_is_an_error():
    with pytest.raises(TrainingError, match="diverged"):
        learn(FitPlan("line", 2, 2), draw=lambda rng: line(rng, np.nan))
