import json

from abpview.cli.main import run
from abpview.records.simulation import simulate
from abpview.signals.signal import Signal
from tests.support.recordings import write_record, write_segment


def test_json_gives_length_channels_and_the_count_of_real_readings(tmp_path, capsys):
    header = write_record(simulate(duration_s=40, cuff_interval_s=20), tmp_path, roles=("ecg", "ppg"))
    assert run(["info", str(header), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert (said["duration_s"], said["cuff_readings"]) == (40, 2)
    assert said["channels"] == {"ecg": "II", "ppg": "PLETH", "abp": None}


def test_readings_derived_from_the_line_are_not_counted_as_real(tmp_path, capsys):
    rows = "".join(f"{n / 100},{80 + n % 9},120,80\n" for n in range(100))
    (tmp_path / "a.csv").write_text("time,art,pseudo_NIBP_sys_5min,pseudo_NIBP_dias_5min\n" + rows)
    assert run(["info", str(tmp_path / "a.csv"), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert (said["cuff_readings"], len(said["cuffs"])) == (0, 1)


def test_a_bad_record_in_a_folder_is_reported_and_the_rest_described(tmp_path, capsys):
    write_segment(tmp_path, "good", [Signal.of("ABP\x1b[2J", "mmHg", 125, [80] * 250)])
    (tmp_path / "bad.hea").write_text("")
    assert run(["info", str(tmp_path)]) == 1
    said = capsys.readouterr()
    assert "bad.hea is empty" in said.err
    assert "ABP?[2J, 125 Hz, mmHg" in said.out
