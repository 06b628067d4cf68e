"""Imputation sees neither the answer nor the future."""

from dataclasses import replace

import numpy as np
import pytest

import abpview
from abpview.imputation.registry import METHODS
from abpview.records.opening import open_record
from tests.support.arterial import with_samples
from tests.support.imputing import RUNNABLE
from tests.support.recordings import write_record

FORWARD = [name for name in RUNNABLE if "cuff" in METHODS[name].needs and not METHODS[name].hindsight]


def samples(record, method):
    imputed = abpview.impute(record, method)
    assert np.isfinite(imputed.abp).mean() > 0.5
    return np.vstack(
        [imputed.abp, imputed.low, imputed.high, imputed.stale, imputed.withheld, imputed.p_hypotension]
    )


@pytest.fixture(scope="module")
def short(patient):
    """Six minutes: two readings, and the border between two blocks."""
    cut = {role: replace(getattr(patient, role), length=360 * 125) for role in ("ecg", "ppg", "abp")}
    return replace(patient, duration_s=360, cuffs=patient.cuffs[:2], **cut)


@pytest.mark.parametrize("method", RUNNABLE)
def test_changing_the_true_pressure_in_the_files_changes_no_imputed_sample(short, tmp_path, method):
    other = with_samples(short, "abp", lambda abp, _: 1.4 * abp[::-1] - 20)
    headers = [
        write_record(short, tmp_path / "true"),
        write_record(other, tmp_path / "other"),
        write_record(short, tmp_path / "none", roles=("ecg", "ppg")),
    ]
    first, *others = (samples(open_record(header), method) for header in headers)
    for each in others:
        np.testing.assert_array_equal(each, first)


@pytest.mark.parametrize("method", FORWARD)
def test_changing_or_dropping_a_later_reading_changes_nothing_before_it(short, method):
    first, later = short.cuffs
    before = samples(short, method)
    at = round(later.time_s * 100)
    for cuffs in (first, replace(later, sys=190, dia=110, map=140)), (first,):
        after = samples(replace(short, cuffs=cuffs), method)
        np.testing.assert_array_equal(after[:, :at], before[:, :at])
        assert not np.array_equal(after[:, at:], before[:, at:], equal_nan=True)


def test_only_a_method_whose_name_says_so_is_in_hindsight():
    assert {name for name, method in METHODS.items() if method.hindsight} == {"vnet-hindsight", "cuff-line"}


def test_with_derived_readings_only_their_own_seconds_of_the_line_matter(short):
    underived = replace(short, cuffs=())
    method = RUNNABLE[0]
    elsewhere = with_samples(underived, "abp", lambda abp, s: abp + 15 * ((s > 5) & (s < 299) | (s > 305)))
    np.testing.assert_array_equal(samples(elsewhere, method), samples(underived, method))
    there = samples(with_samples(underived, "abp", lambda abp, s: abp + 15 * (s > 290)), method)
    change = there[0] - samples(underived, method)[0]
    assert np.nanmax(np.abs(change[:30400])) == 0
    assert np.nanmean(change[30500:]) == pytest.approx(15, abs=4)
