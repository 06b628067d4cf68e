import os

import pytest
from hypothesis import settings

from tests.support.data import DATA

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
    if not DATA.is_dir():
        pytest.skip("the real recordings are not here: set ABPVIEW_DATA")
    return DATA


@pytest.fixture(scope="session")
def patient():
    """Three blocks, with readings at 6, 306 and 606 s, a moving hand, and a fall in pressure."""
    from abpview.records.simulation import Fall, simulate

    return simulate(seed=5, duration_s=700, fall=Fall(380, 480, 25), motion_s=((200, 216),))
