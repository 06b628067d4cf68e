import pytest

from abpview.gui.labelling.view import LabelView
from abpview.userdata.user import set_user_name
from tests.support.labelling import write_patients


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three patients of ten windows each."""
    return write_patients(tmp_path_factory.mktemp("patients"))


@pytest.fixture
def open_view(qtbot):
    """Starts the Label view as Ann, as often as it is called."""
    set_user_name("Ann")
    views = []

    def start():
        views.append(LabelView())
        qtbot.addWidget(views[-1])
        views[-1].resize(1280, 640)
        views[-1].show()
        return views[-1]

    yield start
    for view in views:
        view.shutdown()


@pytest.fixture
def view(open_view, folder, qtbot):
    """The view with the whole folder loaded as far as it reads ahead."""
    view = open_view()
    view.bar.choose_folder(folder)
    qtbot.waitUntil(
        lambda: len(view.labeller.rater_progress.items) >= 24 and bool(view.labeller.scorer), timeout=30000
    )
    return view
