"""Vital files as recorders and converters really write them."""

import gzip
from datetime import datetime

import numpy as np
import pytest

from abpview.records.coverage import record_times, unrecorded_times
from abpview.records.opening import OpenOptions, open_record
from tests.support.recordings import samples
from tests.support.vital import FIRST_S, VitalWriter

WAVE = 60.0 + np.arange(6000) % 53


@pytest.fixture
def path(tmp_path):
    return tmp_path / "case.vital"


def infusions(record):
    return [(each.start_s, each.end_s, each.drug, each.rate, each.unit) for each in record.infusions]


@pytest.mark.parametrize("dtype", ["f4", "f8", "i1", "u1", "i2", "u2", "i4", "u4"])
def test_every_number_format_is_read(path, dtype):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE, dtype=dtype, gain=2)
        file.numbers("M/NIBP_SBP", "mmHg", {9: 124}, dtype=dtype)
        file.numbers("M/NIBP_DBP", "mmHg", {9: 73}, dtype=dtype)
    record = open_record(path)
    np.testing.assert_array_equal(samples(record.abp), WAVE * (1 if dtype[0] == "f" else 2))
    assert [(cuff.time_s, cuff.sys, cuff.dia) for cuff in record.cuffs] == [(9, 124, 73)]


@pytest.mark.parametrize(("per_packet", "jitter_s"), [(100, 0.03), (100, 0.1), (25, 0.04), (4, 0.03)])
def test_jitter_loses_no_sample_but_a_real_gap_stays(path, per_packet, jitter_s):
    true_s = np.arange(0, 6000, per_packet) / 100
    stamps_s = true_s + np.random.default_rng(0).uniform(-jitter_s, jitter_s, len(true_s))
    stamps_s[(true_s >= 40) & (true_s < 41)] = np.nan
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE, stamps_s, per_packet)
    record = open_record(path)
    got = samples(record.abp)
    np.testing.assert_array_equal(got[:4000], WAVE[:4000])
    np.testing.assert_array_equal(got[-1900:], WAVE[-1900:])
    ((start_s, end_s),) = unrecorded_times([record.abp], record.duration_s)
    assert (start_s, end_s) == pytest.approx((40, 41), abs=jitter_s)


def test_a_packet_that_is_held_up_sent_twice_or_out_of_order_changes_nothing(path):
    with VitalWriter(path) as file:
        track = file.track("M/ABP", "mmHg", 100)
        for second in [*range(20), *range(40, 60), *range(20, 31), *range(30, 40)]:
            file.put(track, second + 0.7 * (second == 10), WAVE[100 * second :][:100])
    np.testing.assert_array_equal(samples(open_record(path).abp), WAVE)


@pytest.mark.parametrize("per_packet", [100, 25])
def test_packets_that_come_in_a_rush_after_a_stall_keep_their_places(path, per_packet):
    true_s = np.arange(0, 6000, per_packet) / 100
    stamps_s = np.where((true_s >= 20) & (true_s < 32), 32, true_s)
    stamps_s[(true_s >= 45) & (true_s < 47)] = np.nan
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE, stamps_s, per_packet)
    lost = np.isin(np.arange(6000) // 100, [45, 46])
    np.testing.assert_array_equal(samples(open_record(path).abp), np.where(lost, np.nan, WAVE))


def test_a_file_that_was_unzipped_on_its_way_opens(path):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE)
    path.write_bytes(gzip.decompress(path.read_bytes()))
    np.testing.assert_array_equal(samples(open_record(path).abp), WAVE)


@pytest.mark.parametrize("slower", [1.001, 0.999])
def test_a_drifting_device_follows_the_recorders_clock_without_gaps(path, slower):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, np.arange(60_000) / 100, np.arange(600) * slower)
    record = open_record(path)
    np.testing.assert_allclose(samples(record.abp), np.arange(record.abp.length) / 100 / slower, atol=0.02)
    assert record.duration_s == pytest.approx(600 * slower, abs=0.02)
    assert "drift" in record.notices[0]


@pytest.mark.parametrize(("dtype", "marker"), [("i2", -32768), ("u2", 65535), ("f4", np.nan)])
@pytest.mark.parametrize("still_packed", [True, False])
def test_another_lead_stands_in_where_a_packed_one_has_a_gap(path, dtype, marker, still_packed):
    stopped = np.where((np.arange(6000) // 1000) == 2, marker, WAVE)
    with VitalWriter(path, packed=still_packed) as file:
        file.wave("M/ECG_II", "mV", 100, stopped, per_packet=6000, dtype=dtype)
        file.wave("M/ECG_V5", "mV", 100, WAVE + 1, per_packet=6000, dtype=dtype)
    record = open_record(path)
    np.testing.assert_array_equal(samples(record.ecg), WAVE + (np.arange(6000) // 1000 == 2))
    assert record_times(record) == [(0, 60)]


def test_a_large_packet_is_read_and_so_is_what_follows(path):
    long = np.tile(WAVE, 60)
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 500, long, per_packet=len(long), dtype="f8")
        file.packet(77, bytes(600_000))
        file.wave("M/PLETH", "", 100, WAVE)
    record = open_record(path)
    np.testing.assert_array_equal(samples(record.abp), long)
    np.testing.assert_array_equal(samples(record.signals[1]), WAVE)


def test_a_cut_within_a_packet_keeps_its_start_and_names_what_is_lost(path):
    noise = np.random.default_rng(0).normal(80, 9, 30_000).astype("f4")
    with VitalWriter(path, packed=True) as file:
        tracks = [file.track("M/ABP", "mmHg", 100), file.track("M/PLETH", "", 100)]
        for track in tracks:
            file.put(track, 0, noise + track)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 4])
    record = open_record(path)
    assert 12_000 < record.abp.length < 15_500
    np.testing.assert_array_equal(samples(record.abp), noise[: record.abp.length] + 1)
    assert "before the cut: M/PLETH" in record.notices[1]


def test_times_from_zero_give_every_sample_and_no_date(path):
    with VitalWriter(path, first_s=0) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE)
        file.numbers("M/NIBP_SBP", "mmHg", {0: 121})
        file.numbers("M/NIBP_DBP", "mmHg", {0: 72})
    record = open_record(path)
    np.testing.assert_array_equal(samples(record.abp), WAVE)
    assert (record.start, record.cuffs[0].time_s) == (None, 0)


def test_a_packet_from_before_the_clock_was_set_is_left_out(path):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE, [-FIRST_S, *range(1, 60)])
    record = open_record(path)
    np.testing.assert_array_equal(samples(record.abp), WAVE[100:])
    assert record.start == datetime(2023, 11, 14, 22, 13, 21)
    assert "impossible time" in record.notices[0]


def test_two_monitors_of_one_model_are_never_mixed(path):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE[:3000])
        file.wave("M/ABP", "mmHg", 100, WAVE[:3100] + 40, port="COM2")
        file.numbers("M/NIBP_SBP", "mmHg", {9: 121})
        file.numbers("M/NIBP_DBP", "mmHg", {9: 72}, port="COM2")
    record = open_record(path)
    np.testing.assert_array_equal(samples(record.abp), WAVE[:3000])
    assert record.cuffs == ()
    assert "M/ABP (2) was recorded beside M/ABP" in record.notices[0]
    np.testing.assert_array_equal(samples(open_record(path, OpenOptions(abp="2")).abp), WAVE[:3100] + 40)


def test_the_same_line_on_another_model_of_monitor_fills_no_gap(path):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE, [np.nan if second == 9 else second for second in range(60)])
        file.wave("N/ABP", "mmHg", 100, WAVE + 40)
    assert np.isnan(open_record(path).abp.read(900, 1000)).all()


@pytest.mark.parametrize("port", ["COM1", "COM2"])
def test_a_second_monitors_cuff_counts_only_outside_the_firsts_time(path, port):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, np.tile(WAVE, 5))
        file.numbers("M/NIBP_SBP", "mmHg", {10: 121, 50: 122, 90: 123, 130: 124})
        file.numbers("M/NIBP_DBP", "mmHg", dict.fromkeys([10, 50, 90, 130], 70))
        file.numbers("M/NIBP_SBP", "mmHg", {70: 160, 200: 124, 240: 125}, port=port)
        file.numbers("M/NIBP_DBP", "mmHg", dict.fromkeys([70, 200, 240], 70), port=port)
    record = open_record(path)
    assert [(cuff.time_s, cuff.sys) for cuff in record.cuffs] == [
        (10, 121), (50, 122), (90, 123), (130, 124), (240, 125),
    ]  # fmt: skip
    assert "among another monitor's are left out: 1" in record.notices[0]


def test_a_device_may_be_named_only_in_its_tracks_names(path):
    with VitalWriter(path) as file:
        file.wave("SNUADC/ART", "mmHg", 100, WAVE, port=None)
        file.numbers("Orchestra/PPF20_RATE", "", {5: 30}, port=None)
    record = open_record(path)
    assert (record.abp.name, infusions(record)) == ("SNUADC/ART", [(5, 60, "propofol", 30, "mL/h")])


def test_a_monitor_that_was_plugged_in_again_goes_on_as_one_channel(path):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE[:3000])
        file.wave("M/ABP", "mmHg", 100, WAVE[3000:], range(30, 60), port="COM2")
    np.testing.assert_array_equal(samples(open_record(path).abp), WAVE)


def test_pumps_are_shown_in_their_own_unit_until_they_fall_silent(path):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, np.tile(WAVE, 4))
        file.numbers(
            "Orchestra/NEPI_RATE", "mL/h", {s: 0 if s < 10 else 12 if s < 30 else 6 for s in range(50)}
        )
        file.numbers("Orchestra/RFTN20_RATE", "mL/h", {100: 7.3})
        file.numbers("M/RESP_RATE", "/min", {5: 14})
        file.numbers("M/URINE_RATE", "mL/h", {5: 40})
    assert infusions(open_record(path)) == [
        (10, 30, "norepinephrine (as charted)", 12, "mL/h"),
        (30, 50, "norepinephrine (as charted)", 6, "mL/h"),
        (100, 240, "remifentanil", 7.3, "mL/h"),
    ]


def test_a_numbered_pump_has_the_drug_and_the_concentration_that_it_states(path):
    with VitalWriter(path) as file:
        file.wave("M/ABP", "mmHg", 100, WAVE)
        file.numbers("P/PUMP1_RATE", "mL/h", dict.fromkeys(range(60), 3))
        file.numbers("P/PUMP1_DRUG", "", {0.001: "PROPOFOL", 20.001: "Vasopressin"}, dtype="")
        file.numbers("P/PUMP1_CONC", "U/mL", {20.002: 0.4})
    assert infusions(open_record(path)) == [
        (0, 20, "propofol", 3, "mL/h"),
        (20, 60, "vasopressin", pytest.approx(0.02), "units/min"),
    ]


@pytest.mark.parametrize("late", [0, -1])
def test_a_late_first_or_last_packet_moves_no_sample(tmp_path, late):
    wave, stamps_s = np.arange(3000, dtype="f4") % 97, np.arange(30.0)
    stamps_s[late] += 0.1
    with VitalWriter(tmp_path / "a.vital") as file:
        file.wave("M/ART", "mmHg", 100, wave, stamps_s)
    np.testing.assert_array_equal(samples(open_record(tmp_path / "a.vital").abp), wave)


@pytest.mark.parametrize("name", ["NEPI_DOSE", "RATE_NEPI", "Noradrenaline", "Norepinephrine rate"])
def test_a_pump_is_known_by_its_drug_and_its_unit(tmp_path, name):
    with VitalWriter(tmp_path / "a.vital") as file:
        file.wave("M/ART", "mmHg", 100, np.arange(3000.0) % 97)
        file.numbers(f"Pump/{name}", "mcg/kg/min", {10: 0.125})
        if "NEPI" in name:
            file.numbers("Pump/NEPI_RATE", "mL/h", {10: 12})
    (infusion,) = open_record(tmp_path / "a.vital").infusions
    assert (infusion.start_s, infusion.drug, infusion.rate) == (10, "norepinephrine", 0.125)
