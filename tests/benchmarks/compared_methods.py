"""Every shipped model on the test folders, from `abpview evaluate` itself, as Markdown tables.

python -m tests.benchmarks.compared_methods [MODEL_OR_METHOD...]
"""

import sys
import time

import abpview
from abpview.imputation.registry import METHODS
from abpview.models.library import installed_models
from tests.benchmarks.long_records import long_record
from tests.benchmarks.published_figures import PRESSURES, evaluated, number, print_table
from tests.support.data import DATA

HEADINGS = ("Method or model", "Answered", "MAE", "Held cuff", "RMSE", 'RMSE on "paper" windows')
MODELS = {model.name: model for model in installed_models() if model.shipped and model.card.kind in METHODS}


def method_of(name):
    return MODELS[name].card.kind if name in MODELS else name


def errors(folder, name):
    method = evaluated(folder, ["--model" if name in MODELS else "--method", name])
    found = method["all"]
    maes = (
        " / ".join(f"{found[side][part]['mae']:.2f}" for part in PRESSURES)
        for side in ("estimate", "held_cuff")
    )
    rmses = (number(method[subset]["estimate"]["rmse"], ".2f") for subset in ("all", "paper"))
    return [f"`{name}`", f"{found['answered']:.0%}", *maes, *rmses]


def cost(name):
    """Seconds of record for each second of processor time, and the size of the ONNX file."""
    record, began = abpview.open_record(long_record(2.4)), time.process_time()
    abpview.impute(record, method_of(name), model=name if name in MODELS else None)
    speed = record.duration_s / (time.process_time() - began)
    size = f"{MODELS[name].path.stat().st_size / 1000:,.1f} kB" if name in MODELS else "none"
    return [f"`{name}`", f"{round(speed, -2):,.0f}", size]


def main(names):
    names = names or ["ppg-scaling", *MODELS]
    for site in "icu", "second-site", "surgery":
        able = [name for name in names if site != "surgery" or "ecg" not in METHODS[method_of(name)].needs]
        print(f"{site}/test")
        print_table(HEADINGS, [errors(DATA / site / "test", name) for name in able])
    print_table(("Method or model", "Speed", "Size"), [cost(name) for name in names])


if __name__ == "__main__":
    main(sys.argv[1:])
