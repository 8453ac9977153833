"""Write tables as CSV and FITS, a few rows at a time, so that memory does not grow with the survey."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from tps_chi2._version import __version__
from tps_chi2.io import fits_cards
from tps_chi2.io.columns.base import Cell, Column, Row

Rows = Iterable[Sequence[Cell]]

FITS_MAX_COLUMNS = 999
FITS_MAX_NAME_LENGTH = 60
FITS_PRIMARY_CARDS: fits_cards.Values = {"SIMPLE": True, "BITPIX": 8, "NAXIS": 0, "EXTEND": True}
FITS_TABLE_CARDS: fits_cards.Values = {
    "XTENSION": "BINTABLE",
    "BITPIX": 8,
    "NAXIS": 2,
    "NAXIS1": 0,
    "NAXIS2": 0,
    "PCOUNT": 0,
    "GCOUNT": 1,
}
FITS_BLANK_INT = -1
CHUNK_ROWS = 200

_HARMLESS = re.compile(r"\s*+(?:[+-]?+(?:\d++(?:\.\d*+)?+|\.\d++)(?:[eE][+-]?+\d++)?+|-++)\s*+")
# A spreadsheet set to another separator also starts a cell after a semicolon, tab or line break.
_FORMULA_START = re.compile(r"^(?=\s*[=+\-@]|[\t\r])|(?<=[;\t\r\n])(?=\"*[=+\-@])")


def as_plain_text(text: str) -> str:
    """The text with an apostrophe wherever a spreadsheet would start a formula. Numbers are left alone."""
    return text if _HARMLESS.fullmatch(text) else _FORMULA_START.sub("'", text)


def cells_of(columns: Sequence[Column], rows: Iterable[Row]) -> Rows:
    return ([row.get(column.name) for column in columns] for row in rows)


def write_csv(path: Path, columns: Sequence[Column], rows: Rows) -> int:
    """Write one header row and the rows, and return how many there were."""
    count = 0
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(as_plain_text(column.name) for column in columns)
        for chunk in _by_column(rows):
            writer.writerows(zip(*map(_csv_cells, chunk), strict=True))
            count += len(chunk[0])
    return count


def _chunks(rows: Rows) -> Iterator[list[Sequence[Cell]]]:
    rows = iter(rows)
    while chunk := list(islice(rows, CHUNK_ROWS)):
        yield chunk


def _by_column(rows: Rows) -> Iterator[list[Sequence[Cell]]]:
    """A few rows at a time, as columns. Most are blank or need no change, which is seen at once."""
    return (list(zip(*chunk, strict=True)) for chunk in _chunks(rows))


def _is_constant(cells: Sequence[Cell]) -> bool:
    """For text, truth and blanks only, since 0.0 equals -0.0."""
    return isinstance(cells[0], str | bool | None) and cells.count(cells[0]) == len(cells)


def _joined(cells: Sequence[Any]) -> str | None:
    """None unless all are text."""
    try:
        return "".join(cells)
    except TypeError:
        return None


def _csv_cells(cells: Sequence[Cell]) -> Iterable[Cell]:
    if _is_constant(cells):
        return [_csv_cell(cells[0])] * len(cells)
    return cells if _are_plain_text(cells) else map(_csv_cell, cells)


def _are_plain_text(cells: Sequence[Any]) -> bool:
    text = _joined(cells)
    if text is None or "\r" in text:
        return False
    return not any(mark in text for mark in "=+-@\t") or all(map(_HARMLESS.fullmatch, filter(None, cells)))


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        # The csv module would not quote a lone carriage return, and readers would split the row there.
        return cell and as_plain_text(cell.replace("\r\n", "\n").replace("\r", "\n"))
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return cell


def write_fits(path: Path, columns: Sequence[Column], read_rows: Callable[[], Rows], name: str) -> None:
    """Write a binary table. The rows are read twice, since the header needs their number and widths."""
    columns = columns[:FITS_MAX_COLUMNS]
    widths = {index: 1 for index, column in enumerate(columns) if column.kind == "text"}
    count = 0
    for chunk in _chunks(read_rows()):
        count += len(chunk)
        for index, width in widths.items():
            texts = set(map(itemgetter(index), chunk))
            widths[index] = max(width, *map(len, _ascii_texts(list(texts))))

    layouts = [_fits_layout(column.kind, widths.get(index, 0)) for index, column in enumerate(columns)]
    dtype = np.dtype([("", numpy_type) for _, numpy_type, _ in layouts])
    primary = FITS_PRIMARY_CARDS | {"CREATOR": f"tps-chi2 {__version__}"}
    header = _table_header(columns, [form for form, _, _ in layouts], name)
    header["NAXIS1"], header["NAXIS2"] = dtype.itemsize, count
    with path.open("wb") as file:
        file.write(fits_cards.encoded(primary) + fits_cards.encoded(header))
        for chunk in _by_column(read_rows()):
            records = np.zeros(len(chunk[0]), dtype)
            for field, (_, _, convert), cells in zip(dtype.names or (), layouts, chunk, strict=False):
                records[field] = convert(cells[:1] if _is_constant(cells) else cells)
            file.write(records.tobytes())
        file.write(bytes(-file.tell() % fits_cards.BLOCK_BYTES))


def _fits_layout(kind: str, width: int) -> tuple[str, str, Callable[[Sequence[Any]], Any]]:
    """A column's TFORM, its NumPy type, and how its cells are converted."""
    if kind == "float":
        return "D", ">f8", lambda cells: np.array(cells, float)  # None becomes NaN
    if kind == "int":
        return "K", ">i8", lambda cells: [FITS_BLANK_INT if cell is None else cell for cell in cells]
    if kind == "bool":
        return "L", "S1", lambda cells: [b"T" if cell else b"F" for cell in cells]
    return f"{width}A", f"S{width}", _ascii_texts


def _table_header(columns: Sequence[Column], forms: Sequence[str], name: str) -> fits_cards.Values:
    header = FITS_TABLE_CARDS | {"TFIELDS": len(columns)}
    taken: set[str] = set()
    for number, (column, form) in enumerate(zip(columns, forms, strict=True), start=1):
        label = re.sub(r"\W+", "_", column.name, flags=re.ASCII).strip("_")[:FITS_MAX_NAME_LENGTH] or "column"
        while label.lower() in taken:
            label += f"_{number}"
        taken.add(label.lower())
        header[f"TTYPE{number}"], header[f"TFORM{number}"] = label, form
        if column.unit:  # the FITS standard has no ppm
            header[f"TUNIT{number}"] = "10**-6" if column.unit == "ppm" else column.unit
        if column.kind == "int":
            header[f"TNULL{number}"] = FITS_BLANK_INT
    header["EXTNAME"] = name.upper()
    for number, column in enumerate(columns, start=1):
        header[f"TCOMM{number}"] = _ascii(column.description).decode()
    return header


def _ascii_texts(cells: Sequence[Any]) -> Sequence[str] | Sequence[bytes]:
    text = _joined(cells)
    return cells if text is not None and text.isascii() and text.isprintable() else list(map(_ascii, cells))


def _ascii(text: Cell) -> bytes:
    """FITS text is printable ASCII, so anything else is written as a backslash escape."""
    text = "" if text is None else str(text)
    return text.encode("ascii" if text.isascii() and text.isprintable() else "unicode_escape")
