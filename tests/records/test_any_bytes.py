"""Whatever a file holds, opening it gives a record that can be read, or our own error."""

import gzip
import json
from contextlib import suppress

import edfio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abpview.base.errors import RecordError
from abpview.records.description import describe, description_text
from abpview.records.opening import OpenOptions, open_record
from tests.support.recordings import write_hour, write_vital

ODD = '|0|-1|1e308|1e-308|1e19|99999999999|nan|inf|-|~|/|:|"|\n|,|;| |\0|²|٣'
ODD += "|24:00:61|9999-12-31 23:59:59|0001-01-01 0:00|#"
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9999),
        st.integers(0, 12),
        st.sampled_from([each.encode() for each in ODD.split("|")]) | st.binary(max_size=8),
    ),
    min_size=1,
    max_size=4,
)


def rows(header, row):
    return "\n".join([header, *map(row, range(24))]).encode()


TEXTS = {
    "x.hea": b"x 2 125/250(7) 600 10:00:00 1/2/2020\nr.dat 212x2:1+3 20(1)/mmHg 12 0 0 0 0 ABP\n"
    b"r.dat 212 0 8 0 0 0 0 II",
    "y.hea": b"y/3 1 1 3700 10:00:00\ny_layout 0\n~ 100\nr 3600\n",
    "a.csv": rows("time,II,ABP,NBPs,NBPd", lambda n: f"{n / 100},{n % 3},{80 + n},120,80"),
    "b.csv": rows(",PLETH", lambda n: f"2024-03-01 10:00:{n // 8:02}.{n % 8},{n % 3}"),
    "r.cuff.csv": b"date,time,bp,map\n2024-03-01,23:40,120/80,93\n01/03/2024,23:55:10,110/70,\n",
    "r.drugs.csv": b"start,end,drug,rate,unit,weight\n"
    b"60,600,norepinephrine,5,mcg/min,80\n90,,propofol,2,mg/h,\n",
    "inputevents.csv": b"subject_id,starttime,endtime,itemid,rate,rateuom\n"
    b"17,2024-03-01 23:40,2024-03-02 0:10,221906,0.1,mcg/kg/min",
}


def original(name, folder):
    if name.endswith(".vital"):
        write_vital(folder / name)
        return gzip.decompress((folder / name).read_bytes())[:900]
    if name.endswith(".edf"):
        signal = edfio.EdfSignal(np.arange(75.0), 25, label="ABP")
        return (
            edfio.Edf([signal], annotations=[edfio.EdfAnnotation(1, None, "x")])
            .to_bytes()
            .replace(b"+C", b"+D")
        )
    return TEXTS[name]


def use(path):
    with suppress(RecordError):
        record = open_record(path, OpenOptions(fs=100))
        json.dumps(describe(record), allow_nan=False)
        description_text(record)
        for signal in record.signals:
            assert not np.isinf(
                [signal.read(0, 500), signal.read(signal.length - 499, signal.length + 1)]
            ).any()


@pytest.mark.parametrize("name", [*TEXTS, "c.edf", "d.vital"])
def test_a_damaged_file_gives_a_record_or_our_own_error(tmp_path, name):
    header, whole = write_hour(tmp_path), original(name, tmp_path)
    path = header if name.startswith(("r.", "input")) else tmp_path / name

    def write(data):
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".vital") else data)

    @settings(max_examples=80)
    @given(EDITS, st.booleans())
    def damaged(edits, in_place):
        data = whole
        for place, length, new in edits:
            at = place % (len(data) + 1)
            data = data[:at] + new + data[at + (len(new) if in_place else length) :]
        write(data)
        use(path)

    @settings(max_examples=20)
    @given(st.binary(max_size=300))
    def arbitrary(data):
        write(data)
        use(path)

    write(whole)
    assert open_record(path).duration_s > 0
    damaged()
    arbitrary()
