"""Waveform tables as recording programs and wearables export them."""

import json
from datetime import datetime

import numpy as np
import pytest

from abpview.base.errors import RecordError
from abpview.records.opening import OpenOptions, open_record
from abpview.records.saturation import spo2_at
from abpview.records.tables.layout import UnclearTableError
from tests.support.recordings import samples
from tests.support.tables import readings, said

FS, COUNT = 125, 750
TIMES = np.arange(COUNT) / FS
ECG = np.exp(-((TIMES % 0.8 - 0.2) ** 2) / 2e-4).round(3)
PPG = (1 + (TIMES % 0.8) * np.exp(-(TIMES % 0.8) / 0.15) * 9).round(3)
ABP = (PPG * 80).round(2)
OPENSIGNALS = {
    "sampling rate": FS,
    "column": ["nSeq", "I1", "A1", "A2", "A3"],
    "label": ["A1", "A2", "A3"],
    "sensor": ["ECG", "BVP", "ABP"],
    "date": "2024-3-15",
    "time": "10:0:0.0",
}
LABCHART = (
    "Interval=\t0.008 s\nExcelDateTime=\t4.5366416666666664e+04\t15/03/2024 10:00:00\n"
    "TimeFormat=\tStartOfBlock\n"
    "DateFormat=\t\nChannelTitle=\tECG\tPleth\tABP\nRange=\t5.000 mV\t10.000 V\t300.0 mmHg"
)
ACQKNOWLEDGE = "study.acq\n8 msec/sample\n3 channels\nECG - ECG100C\nmV\nPPG - PPG100C\nVolts\nABP\nmmHg"


def table(head, row):
    lines = (
        row.format(n=n, t=n / FS, ms=n * 8, min=n / FS / 60, e=ECG[n], p=PPG[n], a=ABP[n], nibble=n % 16)
        for n in range(COUNT)
    )
    return "\n".join([head, *lines, ""])


@pytest.fixture
def opened(tmp_path):
    def opened(text, name="export.txt", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return open_record(tmp_path / name, OpenOptions(**options))

    return opened


def assert_whole(record):
    for signal, expected in ((record.ecg, ECG), (record.ppg, PPG), (record.abp, ABP)):
        assert signal.fs == pytest.approx(FS)
        np.testing.assert_allclose(samples(signal), expected, atol=1e-4)


TABS = "{e}\t{p}\t{a}"
EXPORTS = {
    "labchart": table(LABCHART, "{t:.3f}\t" + TABS),
    "labchart without times": table(LABCHART, TABS),
    "labchart in ms": table(LABCHART.replace("0.008 s", "8 ms"), TABS),
    "labchart with decimal commas": table(LABCHART, "{t:.3f}\t" + TABS).replace(".", ","),
    "labchart with units": table(
        LABCHART + "\nUnitName=\t*\t*\tmmHg\nTopValue=\t*\t*\t300", "{t:.3f}\t" + TABS
    ),
    "labchart with a comment": table(LABCHART, TABS).replace(f"\t{ABP[9]}\n", f"\t{ABP[9]}\t#* head up\n"),
    "labchart with dates": table(LABCHART, "15/03/2024\t{t:.3f}\t" + TABS),
    "labchart with times of day": table(LABCHART, "10:00:0{t:.3f}\t" + TABS),
    "labchart saved as csv": table(LABCHART, "{t:.3f}\t" + TABS).replace("\t", ","),
    "labchart with a blank line": table(LABCHART + "\n", "{t:.3f}\t" + TABS),
    "acqknowledge": table(
        f"{ACQKNOWLEDGE}\nmin\tCH1\tCH2\tCH3\t\n\t750\t750\t750\t", "{min:.6g}\t" + TABS + "\t"
    ),
    "acqknowledge in ms": table(
        f"{ACQKNOWLEDGE}\nmilliSec,CH1,CH2,CH40,\n,750,750,750,", "{ms},{e},{p},{a},"
    ),
    "acqknowledge without times": table(f"{ACQKNOWLEDGE}\nCH1\tCH2\tCH3\t\n750\t750\t750\t", TABS + "\t"),
    "acqknowledge with a date": table(
        ACQKNOWLEDGE.replace("\n8", "\nRecording on: 2024-03-15 10:00:00.000\n8")
        + "\nsec\tCH1\tCH2\tCH3\n\t750 samples\t750 samples\t750 samples",
        "{t:.3f}\t" + TABS,
    ),
    "counts under the headings": table("time,ECG,PPG,ABP\n,750,750,750", "{t},{e},{p},{a}"),
    "opensignals": table(
        f"# OpenSignals Text File Format\n# {json.dumps({'20:16:02': OPENSIGNALS})}\n# EndOfHeader",
        "{nibble}\t0\t" + TABS + "\t",
    ),
    "shimmer": table(
        '"sep=\t"\nS1_TimestampSync_Unix_CAL\tS1_ECG_LL-RA_24BIT_CAL\tS1_PPG_A13_CAL\tS1_ABP_CAL\t\nms\tmV\tmV\tmmHg\t',
        "17105995{ms:05}.0\t" + TABS + "\t",
    ),
    "shimmer capture": table(
        "Shimmer,Shimmer,Shimmer,Shimmer\nTimestamp,ECG,PPG,ABP\nCAL,CAL,CAL,CAL\nmSecs,mVolts,mVolts,mmHg",
        "{ms},{e},{p},{a}",
    ),
    "physionet with a day": table(
        "'Time and date','II','PLETH','ABP'\n'hh:mm:ss.mmm d','mV','NU','mmHg'",
        "'[00:25:0{t:.3f} 1]',{e},{p},{a}",
    ),
    "physionet as text": table(
        "   Elapsed time\t     II\t  PLETH\t    ABP\n   hh:mm:ss.mmm\t   (mV)\t   (NU)\t (mmHg)",
        "       0:0{t:.3f}\t" + TABS,
    ),
    "physionet in samples": table(
        "'sample interval','II','PLETH','ABP'\n'0.008 sec','mV','NU','mmHg'", "{n},{e},{p},{a}"
    ),
    "a rate in a title": table("Sampling rate: 125 Hz\nECG,PPG,ABP", "{e},{p},{a}"),
    "headings in a comment": table("# recorder 2\n# time,ECG,PPG,ABP", "{t},{e},{p},{a}"),
    "headings in a comment, with spaces": table("# time ECG PPG ABP", "{t} {e} {p} {a}"),
    "percent comments": table("% recorder 2\n% ward 4\ntime,ECG,PPG,ABP", "{t},{e},{p},{a}"),
    "another heading for the time": table("ECG,PPG,ABP,Recording time (s)", "{e},{p},{a},{t}"),
    "an unknown heading for the time": table("Aika,ECG,PPG,ABP", "{t},{e},{p},{a}"),
    "x in milliseconds": table("X [ms],ECG,PPG,ABP", "{ms},{e},{p},{a}"),
    "a count and a time": table("Sample,Offset (sec),ECG,PPG,ABP", "{n},{t},{e},{p},{a}"),
    "alarm text": table("time,II,PLETH,ABP", "{t},{e},{p},{a}").replace(
        "\n2.008,", ",** HR 130 > 120,ALARM\n2.008,"
    ),
    "alarm text in the first row": table("time,II,PLETH,ABP", "{t},{e},{p},{a}").replace(
        "\n0.008,", ",LEADS OFF\n0.008,"
    ),
    "alarm text in every row": table("time,II,PLETH,ABP", "{t},{e},{p},{a},No alarm"),
    "a clock time in a comment": table("Event,time,II,PLETH,ABP", ",{t},{e},{p},{a}").replace(
        "\n,1.0,", "\n10:32:05,1.0,"
    ),
    "a clock time in a note of time": table("time,II,PLETH,ABP,Event time", "{t},{e},{p},{a},")
    .replace(",\n1.0,", ",10:32\n1.0,")
    .replace(",\n2.0,", ",10:33\n2.0,"),
    "long": table("time,signal,value", "{t},II,{e}\n{t},PLETH,{p}\n{t},ABP,{a}"),
    "long with units": table("Kanal;Wert;Einheit;Zeit", "ABP;{a};mmHg;{t}\nII;{e};mV;{t}\nPleth;{p};;{t}"),
    "long under other headings": table("ts,what,y", "{ms},ECG,{e}\n{ms},PPG,{p}\n{ms},ART,{a}"),
    "long with a patient": table(
        "case,time,track,val", "7,{t},SNUADC/ECG_II,{e}\n7,{t},SNUADC/PLETH,{p}\n7,{t},SNUADC/ART,{a}"
    ),
    "long by channel": "".join(
        table(head, row)
        for head, row in (("time,label,value", "{t},II,{e}"), ("", "{t},PLETH,{p}"), ("", "{t},ABP,{a}"))
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_every_export_gives_the_same_three_channels(opened, name):
    assert_whole(opened(EXPORTS[name]))


@pytest.mark.parametrize(
    "name", ["labchart", "labchart without times", "labchart with times of day", "opensignals"]
)
def test_the_start_above_the_samples_is_the_records(opened, name):
    assert opened(EXPORTS[name]).start == datetime(2024, 3, 15, 10)


def test_a_second_block_of_labchart_is_not_joined_to_the_first(opened):
    with pytest.raises(RecordError, match="another block begins"):
        opened(EXPORTS["labchart without times"] * 2)


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        ("time,1,2,3", "{t},{e},{p},{a}", {}),
        ("Time (s),1,2,3", "{t},{e},{p},{a}", {}),
        ("t,101,205,307", "{t},{e},{p},{a}", {}),
        (",1,2,3", "{n},{e},{p},{a}", {"fs": FS}),
        ("1\t2\t3", TABS, {"fs": FS}),
        ("# one, two, three\n# End of header", "{e},{p},{a}", {"fs": FS}),
        ("// logger 4\n// started by hand", TABS, {"fs": FS}),
    ],
)
def test_channels_without_names_are_chosen_by_number(opened, head, row, options):
    assert_whole(opened(table(head, row), ecg="1", ppg="2", abp="3", **options))


@pytest.mark.parametrize("start", ["1710599580.000000", "2024-03-16 14:33:00"])
def test_a_wristbands_start_and_rate_are_not_samples(opened, start):
    record = opened(table(f"{start}\n{FS}.000000", "{p}"), "BVP.csv")
    assert (record.ppg.fs, record.start) == (FS, datetime(2024, 3, 16, 14, 33))
    np.testing.assert_allclose(samples(record.ppg), PPG, atol=1e-4)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Time,II,Time,PLETH", "{0},{1},{2},{3}"),
        ("t_ecg,ecg,t_ppg,ppg", "{0},{1},{2},{3}"),
        ("ECG time (s),PPG time (s),ECG,PPG", "{0},{2},{1},{3}"),
        ("II,Time,PLETH,Time.1", "{1},{0},{3},{2}"),
        ("Time1,II,,Time2,PLETH", "{0},{1},,{2},{3}"),
        ("x1,II,x2,PLETH", "{0},{1},{2},{3}"),
        ("X [s],II,X [s],PLETH", "{0},{1},{2},{3}"),
    ],
)
def test_each_channel_follows_its_own_column_of_times(opened, head, row):
    slow = [(1 + n / 25, PPG[5 * n]) if n < 100 else ("", "") for n in range(COUNT)]
    record = opened("\n".join([head, *(row.format(n / FS, ECG[n], *slow[n]) for n in range(COUNT))]))
    assert (record.ecg.fs, record.ecg.length, record.ppg.fs) == (FS, COUNT, 25)
    np.testing.assert_allclose(samples(record.ppg), np.r_[[np.nan] * 25, PPG[:500:5]], atol=1e-4)


@pytest.mark.parametrize(
    "marker",
    [
        "-32768",
        "32767",
        "-9999",
        "9999",
        "-999",
        "65535",
        "-999.25",
        "8388607",
        "-3276.8",
        "-3.4e38",
        "1e9",
        "-2048",
        "-1e6",
        "-1234567",
    ],
)
def test_a_number_that_no_sample_is_near_marks_a_missing_one(opened, marker):
    rows = [f"{n / FS},{PPG[n]},{marker if 200 <= n < 260 else ABP[n]}" for n in range(COUNT)]
    record = opened("\n".join(["time,PLETH,ABP", *rows]))
    assert np.flatnonzero(np.isnan(samples(record.abp))).tolist() == list(range(200, 260))


def test_a_channel_that_reaches_the_end_of_its_range_keeps_those_samples(opened):
    clipped = np.minimum(np.round((PPG - 1) * 90000), 32767)
    record = opened("\n".join(["PLETH", *map(str, clipped)]), fs=FS)
    np.testing.assert_array_equal(samples(record.ppg), clipped)


def test_a_column_of_comments_is_no_channel_however_late_it_begins(opened):
    rows = [f"{n / FS},{PPG[n % COUNT]},{'head up' * (n > 2500)}" for n in range(3000)]
    assert [signal.name for signal in opened("\n".join(["time,PLETH,Note", *rows])).signals] == ["PLETH"]


@pytest.mark.parametrize("name", ["Solar8000/PLETH_SPO2", "SpO2", "SpO2 (%)", "Pleth SpO2", "%SpO2"])
def test_the_saturation_is_a_number_beside_the_ppg(opened, name):
    record = opened(table(f"time,{name},SNUADC/PLETH", "{t},97,{p}"))
    assert (record.ppg.name, spo2_at(record, 3)) == ("SNUADC/PLETH", 97)


@pytest.mark.parametrize(
    "names",
    [
        "NBP (Sys),NBP (Dia)",
        "NIBP [S],NIBP [D]",
        "Sys (NIBP),Dia (NIBP)",
        "NBP (Sys) [mmHg],NBP (Dia) [mmHg]",
        "Solar8000/NIBP_SBP,Solar8000/NIBP_DBP",
        "NIBP",
    ],
)
def test_cuff_columns_among_the_waves_are_the_records_readings(opened, names):
    empty, reading = (",", "131,84") if "," in names else ("", "131/84")
    text = table(f"time,{names},PLETH,ABP", f"{{t}},{empty},{{p}},{{a}}").replace(
        f"\n2.0,{empty},", f"\n2.0,{reading},"
    )
    assert readings(opened(text)) == [(2, 131, 84)]


def test_pressures_among_the_waves_that_may_be_the_lines_are_named_and_not_used(opened):
    record = opened(table("time,PLETH,Sys,Dia", "{t},{p},131,84"))
    assert not record.cuffs
    assert "not read as a cuff's: 'Sys', 'Dia'" in said(record)


def test_the_waves_of_several_patients_are_never_joined(opened):
    text = table("patient,time,PLETH", "8,{t},1\n7,{t},{p}")
    with pytest.raises(UnclearTableError, match="several patients"):
        opened(text)
    record = opened(text, columns=("patient=patient:7",))
    np.testing.assert_allclose(samples(record.ppg), PPG, atol=1e-4)
    assert record.identity != opened(text, columns=("patient=patient:8",)).identity


def test_lone_empty_cells_stay_missing_and_are_said_to_be_bridged(opened):
    record = opened(
        "\n".join(["time,PLETH", *(f"{n / FS},{'' if n % 250 == 99 else PPG[n]}" for n in range(COUNT))])
    )
    assert np.isnan(samples(record.ppg)).sum() == 3
    assert "bridged for analysis in PLETH (3)" in said(record)


@pytest.mark.parametrize("packet", [5, 25])
def test_jitter_between_packets_loses_no_sample(opened, packet):
    late = np.random.default_rng(0).uniform(-0.012, 0.012, COUNT // packet).repeat(packet)
    record = opened(
        "\n".join(["time,PLETH", *(f"{t:.4f},{p}" for t, p in zip(10 + TIMES + late, PPG, strict=True))])
    )
    np.testing.assert_allclose(samples(record.ppg), PPG, atol=1e-4)
