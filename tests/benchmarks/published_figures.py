"""The default method's figures under each published condition, from `abpview evaluate` itself.

    python -m tests.benchmarks.published_figures [--split test|validation] [--jobs 2] [--model FILE]

It prints two Markdown tables. Choose on `validation`; `test` is only for the figures that are reported.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile

from tests.support.data import DATA

PRESSURES = ("sys", "dia", "map")
HINDSIGHT = "--method vnet-hindsight"
CONDITIONS = (
    ("surgery", ""),
    ("surgery", "--derive-every 900"),
    ("surgery", "--cuff-sd 5"),
    ("surgery", HINDSIGHT),
    ("icu", ""),
    ("icu", "--ecg none"),
    ("icu", "--cuff-sd 5"),
    ("icu", HINDSIGHT),
    ("second-site", ""),
)
ERROR_HEADINGS = (
    "Folder, options",
    "Answered",
    "MAE",
    "Held cuff",
    "Over the held cuff",
    "Cuff line",
    "Over the cuff line",
    "RMSE",
    "In band; where moved",
)
FALL_HEADINGS = ("Folder, options", "Falls", "Expected over seen", "AUC (held cuff)", "Found (held cuff)")


def evaluated(folder, options):
    """The first method's part of the JSON. An empty data folder keeps the user's own models out of it."""
    command = [sys.executable, "-c", "from abpview.cli.main import main; main()", "evaluate", str(folder)]
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"ABPVIEW_HOME": home}
        run = subprocess.run([*command, "--json", *options], env=environment, capture_output=True, text=True)
    evaluation = json.loads(run.stdout or "{}")
    if not evaluation.get("methods"):
        sys.exit(run.stderr)
    scored, failed = len(evaluation["records"]), len(evaluation["failed"])
    print(
        f"{folder.name}: {scored} records scored, {failed} not; {list(evaluation['methods'])}",
        file=sys.stderr,
    )
    return next(iter(evaluation["methods"].values()))


def number(value, style):
    return "" if value is None else format(value, style)


def error_cells(method):
    comparison = method["all"]
    own = comparison["estimate"]
    cells = [f"{comparison['answered']:.0%}", " / ".join(f"{own[part]['mae']:.2f}" for part in PRESSURES)]
    for baseline in comparison["held_cuff"], comparison["cuff_line"]:
        errors = {part: baseline[part]["mae"] for part in PRESSURES} if baseline else {}
        cells.append(" / ".join(f"{error:.2f}" for error in errors.values()))
        cells.append(" / ".join(f"{own[part]['mae'] / error:.2f}" for part, error in errors.items()))
    in_band = (number(method[subset]["estimate"]["in_band"], ".0%") for subset in ("all", "moved"))
    return [*cells, number(own["rmse"], ".2f"), "; ".join(filter(None, in_band))]


def fall_cells(method):
    own, held = (method["all"][side]["falls"] for side in ("estimate", "held_cuff"))
    expected = None if own["expected"] is None else own["expected"] / own["seen"]
    return [
        f"{own['seen']} in {own['windows']:,} windows",
        number(expected, ".2f"),
        f"{number(own['auc'], '.3f')} ({number(held['auc'], '.3f')})",
        f"{number(own['found'], '.0%')} ({number(held['found'], '.0%')})",
    ]


def print_table(headings, rows):
    for row in headings, ["---"] * len(headings), *rows:
        print(f"| {' | '.join(row)} |")
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--split", choices=("test", "validation"), default="test")
    parser.add_argument("--jobs", default="1")
    parser.add_argument("--model", help="in place of the shipped one")
    arguments = parser.parse_args()
    common = ["--jobs", arguments.jobs, *(["--model", arguments.model] if arguments.model else [])]
    methods = {}
    for name, options in CONDITIONS:
        # The second site has no validation folder, and its other one is learned from.
        if (folder := DATA / name / arguments.split).is_dir():
            title = f"`{name}/{arguments.split} {options}".strip() + "`"
            methods[title] = evaluated(folder, [*options.split(), *common])
    if not methods:
        sys.exit(f"There are no recordings in {DATA}: set ABPVIEW_DATA.")
    print("Errors are systolic / diastolic / mean, in mmHg.\n")
    print_table(ERROR_HEADINGS, [[title, *error_cells(method)] for title, method in methods.items()])
    with_falls = {title: each for title, each in methods.items() if each["all"]["estimate"]["falls"]["seen"]}
    print_table(FALL_HEADINGS, [[title, *fall_cells(method)] for title, method in with_falls.items()])


if __name__ == "__main__":
    main()
