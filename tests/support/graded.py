"""The quality model's scores on the recordings that people have graded."""

import csv

import numpy as np

from abpview.batch.quality_table import record_scores
from abpview.records.opening import find_records, open_record


def table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def folder_scores(folder, scorer):
    """By record name, the score of each 4 s as `abpview quality` writes it."""
    records = map(open_record, find_records(folder))
    return {record.name: np.nan_to_num(record_scores(record, scorer, lambda _: None)) for record in records}


def bidmc_scores(data, scorer):
    """Each graded 3 s gets the score of the 4 s that hold its middle. Returns scores and grades."""
    scores, rows = folder_scores(data / "quality/bidmc", scorer), table(data / "quality/bidmc/labels.csv")
    middles = [(float(row["start_s"]) + float(row["end_s"])) / 2 for row in rows]
    found = [
        scores[row["record"]].take(int(at // 4), mode="clip") for row, at in zip(rows, middles, strict=True)
    ]
    return np.array(found), np.array([row["grade"] for row in rows])


def capnobase_scores(data, scorer):
    """The score of every 4 s, and whether a marked PPG artifact touches it."""
    scores = folder_scores(data / "quality/capnobase", scorer)
    marked = {name: np.zeros(len(cells), bool) for name, cells in scores.items()}
    for row in table(data / "quality/capnobase/artifacts.csv"):
        if row["signal"] == "pleth":
            marked[row["record"]][int(float(row["start_s"]) // 4) : int(float(row["end_s"]) // 4) + 1] = True
    return np.concatenate(list(scores.values())), np.concatenate(list(marked.values()))
