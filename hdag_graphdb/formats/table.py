"""Tables as CSV or TSV that are safe to open in a spreadsheet."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

_FORMULA_STARTS = ("=", "+", "-", "@")


def table_lines(
    columns: Sequence[str], rows: Iterable[Sequence[object]], delimiter: str = ","
) -> Iterator[str]:
    """The header, then a line for each row.

    Text that a spreadsheet would run as a formula gets a leading `'`. Numbers stay numbers, None is empty,
    and lists and maps are JSON.
    """
    line = io.StringIO()
    writer = csv.writer(line, delimiter=delimiter)
    for row in chain([columns], rows):
        writer.writerow(map(_cell, row))
        yield line.getvalue().removesuffix("\r\n") + "\n"
        line.seek(0)
        line.truncate()


def _cell(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return value
    nested = isinstance(value, list | tuple | dict)
    text = json.dumps(value, ensure_ascii=False, default=str) if nested else str(value)
    text = text.replace("\0", "\ufffd")
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS) else text
