"""Bytes to text, whatever program saved them, and small helpers for names."""

import codecs
import re
import unicodedata
from collections.abc import Sequence

WESTERN = "cp1252"
TABLE_FILTER = "Tables (*.csv *.tsv *.txt *.gz *.xlsx);;All files (*)"
"""For file dialogs."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that begins with `head`: by its mark, else UTF-8, else Windows Western."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:4096]
    for zeros, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return WESTERN if 2 * text.count("\ufffd") > beyond_ascii else "utf-8"  # a stray byte does not decide


def decode(data: bytes) -> str:
    return data.decode(detect_encoding(data), errors="replace")


def words(name: str) -> list[str]:
    """The lower-case words of a name, without accents: `SNUADC/ECG_II` gives snuadc, ecg, ii."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", letters.casefold())


def listed(names: Sequence[str], most: int = 4) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
