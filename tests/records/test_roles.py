"""Which channel gets which role, in what unit and which way up."""

from dataclasses import replace

import numpy as np
import pytest

from abpview.base.errors import RecordError
from abpview.records.channels.names import role_of
from abpview.records.opening import OpenOptions, find_records, open_record
from abpview.records.remembered import remember_channels
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.recordings import samples, write_segment

NAMES = {
    "ecg": "II|MLII|ECG_II|ecg|EKG|Lead II|SNUADC/ECG_II|Intellivue/ECG_V5|V|aVR",
    "ppg": "PLETH|Pleth R|PPG|SpO2 wave|SNUADC/PLETH|pleth_l|PPG_IR",
    "abp": "ABP|art|SNUADC/ART|ART1|Arterial pressure|ABP [mmHg]|SNUADC/FEM",
    None: "PAP|CVP|ICP|SNUADC/CVP|Pulmonary arterial|Pulm art|ABP mean|ABPSys|ART_SBP|NIBP|ABP_imputed"
    "|ABP_low|PLETH_HR|Solar8000/PLETH_SPO2|PLETH_SAT_O2|ST_II|RESP|EEG|signal 1|IBP1 (CVP)",
}


@pytest.mark.parametrize(
    ("name", "role"), [(n, role) for role, names in NAMES.items() for n in names.split("|")]
)
def test_roles_by_name(name, role):
    assert (role_of(name) or (None,))[0] == role


@pytest.fixture(scope="module")
def patient():
    return simulate(duration_s=60)


@pytest.fixture
def opened(tmp_path):
    return lambda *signals, **options: open_record(
        write_segment(tmp_path, "r", signals), OpenOptions(**options)
    )


def like(signal, values, **changes):
    return replace(Signal.of(signal.name, signal.unit, signal.fs, values), **changes)


def test_a_saturation_is_no_ppg_but_a_wave_of_that_name_is(opened, patient):
    steps = np.repeat(95 + np.arange(60) % 3, 125) / 10
    assert opened(like(patient.ppg, steps, name="SpO2")).ppg is None
    assert opened(replace(patient.ppg, name="SpO2", fs=1)).ppg is None
    assert opened(replace(patient.ppg, name="SpO2")).ppg.name == "SpO2"


def test_an_empty_channel_gives_way_to_its_namesake(opened, patient):
    record = opened(like(patient.ecg, samples(patient.ecg) * np.nan), patient.ecg)
    assert record.ecg.name == "II (2)"
    assert "II holds no samples and is not used." in record.notices


def test_kilopascals_are_converted(opened, patient):
    record = opened(like(patient.abp, np.full(100, 16), unit="kPa"))
    assert (record.abp.unit, record.abp.read(0, 1)[0]) == ("mmHg", pytest.approx(120.01, abs=0.01))


def test_a_line_in_volts_is_not_shown_as_a_pressure(opened, patient):
    assert opened(replace(patient.ppg, name="ABP", unit="V")).abp is None


def test_an_inverted_ppg_is_turned_over_unless_the_user_says_not_to(opened, patient):
    inverted = like(patient.ppg, -samples(patient.ppg))
    record = opened(inverted)
    assert samples(record.ppg) == pytest.approx(samples(patient.ppg), abs=1e-3)
    assert "inverted" in record.notices[0]
    assert samples(opened(inverted, ppg="+pleth").ppg) == pytest.approx(samples(inverted), abs=1e-3)


def test_a_rounded_pulse_that_falls_a_little_faster_is_only_pointed_out(opened, patient):
    phase = 2 * np.pi * 1.2 * np.arange(7500) / 125
    rounded = like(patient.ppg, np.sin(phase) - 0.12 * np.sin(2 * phase))
    record = opened(rounded)
    assert samples(record.ppg) == pytest.approx(samples(rounded), abs=1e-3)
    assert "may be inverted" in record.notices[0]


def test_an_inverted_ecg_is_pointed_out_and_turned_only_on_request(opened, patient):
    inverted = like(patient.ecg, -samples(patient.ecg))
    assert "may be inverted" in opened(inverted).notices[0]
    assert samples(opened(inverted).ecg) == pytest.approx(samples(inverted), abs=1e-3)
    assert samples(opened(inverted, ecg="-II").ecg) == pytest.approx(samples(patient.ecg), abs=1e-3)


@pytest.mark.parametrize("folder", ["icu/validation", "second-site/tune", "quality", "formats"])
def test_no_real_ppg_is_turned_over(shared_data, folder):
    records = [open_record(path) for path in find_records(shared_data / folder)]
    assert records
    assert [r.name for r in records if any("turned over" in notice for notice in r.notices)] == []


def test_a_choice_is_remembered_and_an_option_wins_over_it(opened, patient):
    signals = replace(patient.abp, name="P1"), replace(patient.abp, name="P2")
    record = opened(*signals)
    assert record.abp is None
    remember_channels(record.identity, {"abp": "P2"})
    assert opened(*signals).abp.name == "P2"
    assert opened(*signals).revision != record.revision
    assert opened(*signals, abp="1").abp.name == "P1"
    assert opened(*signals, abp="none").abp is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ppg": "finger"}, "No channel is called 'finger'. Choose the PPG from: II, PLETH, ABP"),
        ({"ppg": "ABP", "abp": "ABP"}, "two roles"),
        ({"abp": "-ABP"}, "cannot be inverted"),
    ],
)
def test_an_impossible_choice_says_why(opened, patient, options, cause):
    with pytest.raises(RecordError, match=cause):
        opened(*patient.signals, **options)
