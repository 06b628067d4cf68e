"""The choices made in the window that change a record's figures, so that a report agrees with it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from abpview.analysis.settings import Settings
from abpview.base.errors import StoreError
from abpview.records.record import Record
from abpview.userdata.record_values import read_record_value
from abpview.userdata.settings import read_setting

FORMAT_VERSION = 1
LAYOUT_KEY, VIEW_KEY = "viewer.layout", "view"
"""Where the window keeps what holds for every record, and what holds for one."""


def as_in_window(settings: Settings, record: Record, keep_readings: bool = False) -> Settings:
    """`settings` with the window's quality threshold, and its way of deriving this record's readings.

    With `keep_readings`, the record's readings are used even if the window derives its own.
    """
    threshold = _values(read_setting(LAYOUT_KEY, None)).get("quality_threshold")
    if isinstance(threshold, float) and 0 <= threshold <= 1:
        settings = replace(settings, quality_threshold=threshold)
    view = {}
    with suppress(StoreError):  # The report says what is wrong with the store, under its notes.
        view = _values(read_record_value(record.identity, VIEW_KEY))
    if view.get("cuff_source") == "derived" and record.abp and not keep_readings:
        settings = replace(settings, cuff_source="derived")
    interval_s = view.get("derived_interval_s")
    if isinstance(interval_s, float) and 60 <= interval_s <= 3600:
        settings = replace(settings, derived_interval_s=interval_s)
    return settings


def _values(stored: Any) -> dict[str, Any]:
    return stored if isinstance(stored, dict) and stored.get("format_version") == FORMAT_VERSION else {}
