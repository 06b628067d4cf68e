import pytest


@pytest.fixture
def records(tmp_path):
    """A WFDB record, a multi-segment record of it and a table, byte for byte as the stored data knew them."""
    samples = b"".join((step * 37 % 1000).to_bytes(2, "little") for step in range(2000))
    (tmp_path / "bed.dat").write_bytes(samples)
    (tmp_path / "bed.hea").write_bytes(
        b"bed 2 100 1000\nbed.dat 16 200(0)/mV 16 0 0 0 0 II\nbed.dat 16 500(0)/NU 16 0 0 0 0 PLETH\n"
    )
    (tmp_path / "stay.hea").write_bytes(b"stay/2 2 100 2000 10:00:00 02/03/2120\nbed 1000\nbed 1000\n")
    rows = (f"{step / 100},{step % 7},{step % 11}\n" for step in range(1000))
    (tmp_path / "table.csv").write_bytes("".join(["time,II,PLETH\n", *rows]).encode())
    return tmp_path
