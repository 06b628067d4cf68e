"""A model of one patient holds for that patient, and what it learned from is known."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from abpview.base.errors import ModelError
from abpview.imputation.personal import learned_part, personal_parameters
from abpview.models.card import Card
from abpview.records.record import Record

STAY = Record("stay", "digest", "patient-7", 9000, (), start=datetime(2135, 1, 23, 10))


def card_for(record, **changes):
    return Card("mine", "lstm", {}, parameters=personal_parameters(record, 4000) | changes)


def segment(offset_s, **changes):
    start = STAY.start + timedelta(seconds=offset_s)
    return replace(replace(STAY, name="segment", identity="other", duration_s=1500, start=start), **changes)


def test_a_population_model_learned_from_no_part():
    assert learned_part(Card("lstm", "lstm", {}), STAY) is None


@pytest.mark.parametrize(
    ("record", "part"),
    [(STAY, (0, 4000)), (segment(3000), (0, 1000)), (segment(100), (0, 1500)), (segment(4000), None)],
)
def test_the_learned_part_is_found_in_every_record_of_the_stay(record, part):
    assert learned_part(card_for(STAY), record) == part


@pytest.mark.parametrize("changes", [{"subject": "patient-8"}, {"start": None}])
def test_another_patient_or_an_undated_record_is_refused(changes):
    with pytest.raises(ModelError, match="this is another"):
        learned_part(card_for(STAY), segment(0, **changes))


def test_two_files_of_one_name_are_not_taken_for_one_patient():
    unnamed = replace(STAY, name="export", subject="export")
    with pytest.raises(ModelError, match="this is another"):
        learned_part(card_for(unnamed), replace(unnamed, identity="other"))


def test_the_card_does_not_name_the_patient():
    assert "patient-7" not in card_for(STAY).to_json()


@pytest.mark.parametrize("changes", [{"learned_until_s": "soon"}, {"record_start": "noon"}])
def test_a_damaged_card_is_refused(changes):
    with pytest.raises(ModelError, match="damaged"):
        learned_part(card_for(STAY, **changes), segment(0))
