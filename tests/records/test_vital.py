import gzip
from datetime import datetime

import numpy as np
import pytest
import vitaldb

from abpview.base.errors import RecordError
from abpview.records.opening import open_record
from tests.support.recordings import samples, write_vital


@pytest.mark.parametrize("packed", [False, True])
def test_waves_are_scaled_gaps_kept_and_a_repeated_reading_counted_once(tmp_path, packed):
    expected = write_vital(tmp_path / "case.vital", packed)
    record = open_record(tmp_path / "case.vital")
    np.testing.assert_allclose(samples(record.abp), expected)
    assert (record.abp.name, record.start) == ("SNUADC/ART", datetime(2023, 11, 15, 7, 13, 20))
    assert [(c.time_s, c.sys, c.dia, c.source) for c in record.cuffs] == [
        (10, 120, 80, "measured"),
        (40, 100, 80, "measured"),
    ]


def test_a_file_cut_short_is_shown_as_far_as_it_goes(tmp_path, capsys):
    path = tmp_path / "case.vital"
    expected = write_vital(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    record = open_record(path)
    assert 0 < record.abp.length < len(expected)
    np.testing.assert_allclose(samples(record.abp), expected[: record.abp.length])
    assert "cut short" in record.notices[0]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "content", [b"VITA", gzip.compress(b"time,II"), gzip.compress(b"VITA\3\0\0\0")], ids=range(3)
)
def test_other_content_is_refused(tmp_path, content):
    (tmp_path / "case.vital").write_bytes(content)
    with pytest.raises(RecordError, match="Vital file"):
        open_record(tmp_path / "case.vital")


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # The library leaves its file open.
def test_a_real_file_agrees_with_the_library_and_the_monitors_numbers(shared_data):
    path = shared_data / "formats/vital/test_intelliue_demo2.vital"
    record = open_record(path)
    expected = vitaldb.VitalFile(str(path)).get_track_samples("Intellivue/ABP", 1 / 125)
    assert record.abp.read(0, 32) == pytest.approx(expected[:32])
    assert np.percentile(samples(record.abp), [1, 99.9]) == pytest.approx([70, 120], abs=1)
    assert [(c.sys, c.dia, c.map) for c in record.cuffs] == [(120, 80, 90)]
    assert record.annotations[1].text == "Vent Setting 1"
