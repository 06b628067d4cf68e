import pytest

from abpview.analysis.pipeline import Analysis
from abpview.analysis.settings import Settings
from tests.support.constructed import constructed_record


@pytest.fixture
def analysis():
    return Analysis(constructed_record(), Settings(methods=("ppg-scaling", "cuff-hold")))


@pytest.fixture
def summary(analysis):
    return analysis.whole()
