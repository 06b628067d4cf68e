"""`abpview fetch`, against a server on the loopback interface."""

from pathlib import Path

import numpy as np
import pytest

from abpview.cli.main import run
from abpview.records.opening import find_records, open_record
from abpview.records.physionet.addresses import SUGGESTED, parse_address
from abpview.records.physionet.download import download
from abpview.records.physionet.plan import DownloadPlan
from abpview.signals.signal import Signal
from tests.support.archive import archive  # noqa: F401
from tests.support.recordings import samples, write_segment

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


@pytest.mark.parametrize("address", SUGGESTED)
def test_each_suggested_record_has_ecg_ppg_and_an_arterial_line(served, fetch, shared_data, address):
    assert address in fetch()
    original = next(shared_data.rglob(f"{Path(address).name}.hea"))
    folder = (served.root / address).parent
    folder.parent.mkdir(parents=True)
    folder.symlink_to(original.parent)
    record, expected = open_record(fetch(address)), open_record(original)
    assert all((record.ecg, record.ppg, record.abp))
    assert (record.identity, record.start) == (expected.identity, expected.start)
