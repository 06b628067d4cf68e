"""The sheets of an Excel workbook as text, so that they are read like any other table."""

import csv
import io
import warnings
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from abpview.base.errors import RecordError

_LARGEST_BYTES = 256 * 2**20
"""Once unzipped."""
_WIDEST = 1024


def read_sheets(path: Path) -> dict[str, bytes]:
    """Each visible sheet, by its title, as UTF-8 with tabs. A line is a row, and a formula is its result."""
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it does not keep
            if sum(member.file_size for member in zipfile.ZipFile(file).infolist()) > _LARGEST_BYTES:
                raise RecordError(f"{path.name} is over the limit for a workbook, 256 MB unzipped.")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            return {
                sheet.title: _as_text(sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"
            }
    except RecordError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise RecordError(
            f"{path.name} is a damaged workbook, or another kind of archive. Save the table as CSV or .xlsx."
        ) from error


def _as_text(sheet: Any) -> bytes:
    sheet.reset_dimensions()  # Some programs declare a size that leaves rows out.
    rows = [[_cell_text(value) for value in row[:_WIDEST]] for row in sheet.iter_rows(values_only=True)]
    filled = sorted({index for row in rows for index, cell in enumerate(row) if cell})
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows([row[index] if index < len(row) else "" for index in filled] for row in rows)
    return text.getvalue().encode(errors="replace")


def _cell_text(value: object) -> str:
    match value:
        case None:
            return ""
        case datetime():
            return value.isoformat(" ")
        case time():
            return value.isoformat()
        case timedelta():
            return str(value)
        case float():
            return f"{value:.15g}"
    return " ".join(str(value).split())
