import pytest

from abpview.records.simulation import Fall, simulate


@pytest.fixture(scope="session")
def patient():
    """Three blocks, with readings at 6, 306 and 606 s, a moving hand, and a fall in pressure."""
    return simulate(seed=5, duration_s=700, fall=Fall(380, 480, 25), motion_s=((200, 216),))
