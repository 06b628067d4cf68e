"""`abpview fetch`, against a server on the loopback interface."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from abpview.cli.main import run
from abpview.records.opening import find_records, open_record
from abpview.records.physionet.addresses import OPERATIONS, SUGGESTED, parse_address
from abpview.records.physionet.download import download
from abpview.records.physionet.plan import DownloadPlan
from abpview.records.saturation import spo2_at
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.archive import archive  # noqa: F401
from tests.support.recordings import samples, write_segment
from tests.support.vital import write_operation

PRESSURE = 60 + np.arange(200_000) % 997 / 16


@pytest.fixture
def served(request):
    server = request.getfixturevalue("archive")
    write_segment(server.root / "db/1.0.0", "r", [Signal.of("ABP", "mmHg", 125, PRESSURE)])
    return server


@pytest.fixture
def fetch(capsys):
    def fetch(*arguments, code=0):
        assert run(["fetch", *map(str, arguments)]) == code
        said = capsys.readouterr()
        return said.err if code else said.out.strip()

    return fetch


def test_a_record_is_downloaded_once_and_then_needs_no_network(served, fetch, home):
    path = Path(fetch("db/1.0.0/r"))
    assert path == home / "cache/physionet/db/1.0.0/r.hea"
    np.testing.assert_array_equal(samples(open_record(path).abp), PRESSURE)
    served.go_offline()
    assert fetch("db/1.0.0/r.hea") == str(path)


def test_the_size_is_known_before_any_sample_is_sent(served, fetch, home):
    assert fetch("db/1.0.0/r", "--size") == "r: 400.0 kB in 2 files."
    assert served.sent < 200
    assert not (home / "cache").exists()


@pytest.mark.parametrize(("ranges", "most_sent"), [(True, 280_000), (False, 401_000)])
def test_a_lost_connection_leaves_no_record_and_the_next_try_resumes(
    served, fetch, tmp_path, ranges, most_sent
):
    served.cut_after, served.ranges = 150_000, ranges
    assert "Try again to resume" in fetch("db/1.0.0/r", "--out", tmp_path / "out", code=1)
    assert find_records(tmp_path / "out") == []
    served.cut_after, served.sent = None, 0
    path = fetch("db/1.0.0/r", "--out", tmp_path / "out")
    np.testing.assert_array_equal(samples(open_record(path).abp), PRESSURE)
    assert served.sent < most_sent


def test_a_stopped_download_goes_on_from_where_it_was(served, tmp_path):
    plan = DownloadPlan(parse_address("db/1.0.0/r").with_suffix(".hea"), {"r.dat": 400_000})
    steps = download(plan, tmp_path)
    reached = next(done for done, _ in steps if done)
    steps.close()
    assert 0 < reached < 400_000
    assert next(download(plan, tmp_path)) == (reached, 400_000)


def test_a_cached_file_that_was_damaged_is_fetched_again(served, fetch):
    Path(fetch("db/1.0.0/r")).with_suffix(".dat").write_bytes(b"short")
    np.testing.assert_array_equal(samples(open_record(fetch("db/1.0.0/r")).abp), PRESSURE)


def test_a_records_cuff_readings_come_with_it(served, fetch):
    numerics = [
        Signal.of(name, "mmHg", 1 / 60, [0, value]) for name, value in (("NBPSys", 120), ("NBPDias", 80))
    ]
    write_segment(served.root / "db/1.0.0", "rn", numerics)
    assert [(cuff.sys, cuff.dia) for cuff in open_record(fetch("db/1.0.0/r")).cuffs] == [(120, 80)]


@pytest.mark.parametrize("listing", ["p00/p000020/RECORDS", "RECORDS-waveforms"])
def test_a_segment_of_the_matched_subset_gets_its_date_and_its_cuff_readings(served, fetch, listing):
    database, name = served.root / "matched/1.0", "p000020-2183-04-28-17-47"
    folder = database / "p00/p000020"
    write_segment(folder, "3544749_0005", [Signal.of("ABP", "mmHg", 125, PRESSURE)], clock="17:57:00")
    (folder / f"{name}.hea").write_text(
        f"{name}/2 1 125 275000 17:47:00 28/04/2183\n~ 75000\n3544749_0005 200000"
    )
    (folder / "p000020-2181-01-01-10-00.hea").write_text("other/1 1 125 9 10:00:00 1/1/2181\n3000000_0001 9")
    numerics = [
        Signal.of(part, "mmHg", 1 / 60, [0] * 12 + [value])
        for part, value in (("NBPSys", 120), ("NBPDias", 80))
    ]
    write_segment(folder, f"{name}n", numerics, clock="17:47:00 28/04/2183")
    within = "p00/p000020/" if listing == "RECORDS-waveforms" else ""
    (database / listing).write_text(
        "".join(f"{within}{header.stem}\n" for header in sorted(folder.glob("*.hea")))
    )
    record = open_record(fetch("matched/1.0/p00/p000020/3544749_0005"))
    assert (record.start, record.subject) == (datetime(2183, 4, 28, 17, 57), "20")
    assert [(round(cuff.time_s), cuff.sys, cuff.source) for cuff in record.cuffs] == [(120, 120, "measured")]


@pytest.mark.parametrize("address", OPERATIONS)
def test_a_vitaldb_case_is_fetched_and_opens_with_no_question(served, fetch, address):
    (served.root / address).parent.mkdir(parents=True)
    write_operation(served.root / address, simulate(duration_s=40))
    path = fetch(address)
    record = open_record(path)
    assert [each.name for each in (record.ecg, record.ppg, record.abp)] == [
        "SNUADC/ECG_II", "SNUADC/PLETH", "SNUADC/ART",
    ]  # fmt: skip
    assert [(cuff.time_s, cuff.sys, cuff.source) for cuff in record.cuffs] == [(10, 118, "measured")]
    assert [(each.start_s, each.drug, each.unit) for each in record.infusions] == [
        (0, "propofol", "mL/h"),
        (20, "phenylephrine (as charted)", "mL/h"),
    ]
    assert spo2_at(record, 30) == 97
    served.go_offline()
    assert fetch(address) == path


def test_a_database_lists_its_records(served, fetch):
    (served.root / "db/1.0.0/RECORDS").write_text("r\nmore/\n")
    assert fetch("db/1.0.0").split() == ["db/1.0.0/r", "db/1.0.0/more"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"status": 403}, "Only open databases can be fetched"),
        ({"status": 404}, "has no db/1.0.0/r"),
        ({"status": 503}, "error 503"),
        ({"content_type": "text/html"}, "sent a web page"),
    ],
)
def test_a_refusal_is_put_plainly(served, fetch, fault, cause):
    vars(served).update(fault)
    assert cause in fetch("db/1.0.0/r", code=1)


def test_being_offline_is_put_plainly(served, fetch):
    served.go_offline()
    assert "Cannot reach 127.0.0.1. Check the network" in fetch("db/1.0.0/r", code=1)


@pytest.mark.parametrize("header", ["r 1 125 9\n../../../x.dat 16", "r/1 1 125 9\n../x 9"])
def test_a_header_cannot_lead_the_download_out_of_its_folder(served, fetch, home, header):
    (served.root / "db/1.0.0/r.hea").write_text(header)
    assert "outside the record's folder" in fetch("db/1.0.0/r", code=1)
    assert served.asked == ["/db/1.0.0/r.hea"]
    assert not (home / "cache").exists()


@pytest.mark.parametrize("address", ["db", "db/r", "db/1.0.0/../r", "db/1.0.0//r"])
def test_a_wrong_address_is_a_wrong_call_and_nothing_is_asked(served, fetch, address):
    assert "database/version/record" in fetch(address, code=2)
    assert served.asked == []


@pytest.mark.parametrize(
    "typed", ["a272s", "https://physionet.org/content/challenge-2015/1.0.0/training/a272s.mat#files"]
)
def test_a_name_or_a_link_is_an_address(typed):
    assert str(parse_address(typed)) == "challenge-2015/1.0.0/training/a272s"


@pytest.mark.parametrize("address", [each for each in SUGGESTED if each not in OPERATIONS])
def test_each_suggested_record_has_ecg_ppg_and_an_arterial_line(served, fetch, shared_data, address):
    assert address in fetch()
    original = next(shared_data.rglob(f"{Path(address).name}.hea"))
    folder = (served.root / address).parent
    folder.parent.mkdir(parents=True)
    folder.symlink_to(original.parent)
    record, expected = open_record(fetch(address)), open_record(original)
    assert all((record.ecg, record.ppg, record.abp))
    assert (record.identity, record.start) == (expected.identity, expected.start)
