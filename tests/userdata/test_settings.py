import pytest

from abpview.base.errors import StoreError
from abpview.userdata.settings import read_setting, settings_path, settings_problem, write_setting


def test_settings_are_kept_side_by_side_and_can_be_forgotten():
    write_setting("theme", "dark")
    write_setting("recent", ["é.hea"])
    assert (read_setting("theme", "light"), read_setting("recent", [])) == ("dark", ["é.hea"])
    write_setting("theme", None)
    assert read_setting("theme", "light") == "light"
    assert settings_problem() is None


def test_a_value_of_the_wrong_type_gives_the_default():
    write_setting("speed", "fast")
    assert read_setting("speed", 1.0) == 1.0
    write_setting("speed", 2)
    assert read_setting("speed", 1.0) == 2.0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"format_version": 2, "settings": {"theme": "dark"}}', "newer"),
        (b'{"format_version": 1, "sett', "damaged"),
        (b"[]", "damaged"),
        (b"\xff\xfe\x00", "damaged"),
    ],
)
def test_an_unusable_file_gives_defaults_and_is_never_overwritten(content, message):
    settings_path().write_bytes(content)
    assert read_setting("theme", "light") == "light"
    assert message in settings_problem()
    with pytest.raises(StoreError, match=message):
        write_setting("theme", "light")
    assert settings_path().read_bytes() == content
