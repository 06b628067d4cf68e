import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Every test has an empty data folder of its own."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ABPVIEW_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared_data():
    """The real recordings, which live outside the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the shared recordings are not here")
    return folder


@pytest.fixture(scope="session")
def patient():
    """Three blocks, with readings at 6, 306 and 606 s, a moving hand, and a fall in pressure."""
    from abpview.records.simulation import Fall, simulate

    return simulate(seed=5, duration_s=700, fall=Fall(380, 480, 25), motion_s=((200, 216),))
