"""The first binary table of a FITS file.

astropy takes longer to parse a Kepler star's headers than the rest of ingest takes, so the little
of FITS that light curves need is decoded here. The tests compare it with astropy.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tps_chi2.core.errors import InputError
from tps_chi2.io.fits_cards import padded
from tps_chi2.io.light_curves.fits_header import Header
from tps_chi2.io.light_curves.table import SourceTable, check_point_count

_NUMBER_TYPES = {"B": "u1", "I": ">i2", "J": ">i4", "K": ">i8", "E": ">f4", "D": ">f8"}
_ITEM_BITS = {"X": 1, "L": 8, "A": 8, "B": 8, "I": 16, "J": 32, "E": 32, "K": 64, "D": 64}
_ITEM_BITS |= {"C": 64, "P": 64, "M": 128, "Q": 128}


class _Place(NamedTuple):
    number: int
    first_byte: int
    repeat: int
    code: str


def read_fits_table(content: bytes) -> SourceTable:
    header = read_fits_header(content)
    row_bytes, rows = _count(header, "NAXIS1"), _count(header, "NAXIS2")
    check_point_count(rows)
    if len(content) < header.data_start + rows * row_bytes:
        found = max(len(content) - header.data_start, 0) // max(row_bytes, 1)
        raise InputError(f"truncated in its data: {found:,} of {rows:,} rows are there")
    layout = _layout(header, row_bytes)

    def stored(place: _Place, kind: np.dtype, repeat: int) -> np.ndarray:
        if rows == 0:
            return np.empty((0, repeat), kind)
        first_byte = header.data_start + place.first_byte
        return np.ndarray((rows, repeat), kind, content, first_byte, (row_bytes, kind.itemsize))

    def column(name: str) -> np.ndarray:
        place = layout[name]
        if place.code not in _NUMBER_TYPES or place.repeat == 0:
            raise InputError(f"column {name} does not hold numbers")
        values = stored(place, np.dtype(_NUMBER_TYPES[place.code]), place.repeat)
        return _physical_values(values[:, 0] if place.repeat == 1 else values, header, place.number)

    def words(name: str) -> list[str]:
        place = layout[name]
        if place.code not in "AL" or place.repeat == 0:
            raise InputError(f"column {name} holds neither numbers nor text")
        return [word.decode("latin-1") for word in stored(place, np.dtype(f"S{place.repeat}"), 1)[:, 0]]

    def remarks() -> list[str]:
        titles = (f"{name}: {header.comment(f'TTYPE{place.number}')}" for name, place in layout.items())
        return [*header.commentary(), *titles]

    units = {name: header.own(f"TUNIT{place.number}") for name, place in layout.items()}
    return SourceTable(header, units, column, words, remarks)


def read_fits_header(content: bytes) -> Header:
    """The keywords of the table and the primary header, from the first part of a file."""
    header = primary = Header(content, 0)
    while header.own("XTENSION") != "BINTABLE":
        position = header.data_start + padded(_data_bytes(header))
        if position >= len(content):
            if position > len(content) or (header is primary and primary.get("NEXTEND", "0") != "0"):
                raise InputError("truncated before its table")
            raise InputError("not a light curve: this FITS file has no binary table")
        header = Header(content, position, primary)
    return header


def _layout(header: Header, row_bytes: int) -> dict[str, _Place]:
    layout, first_byte = {}, 0
    for number in range(1, _count(header, "TFIELDS") + 1):
        if (form := _form(header.own(f"TFORM{number}"))) is None:
            raise InputError(f"damaged FITS header: TFORM{number} is not valid")
        repeat, code = form
        layout[header.own(f"TTYPE{number}") or f"col{number}"] = _Place(number, first_byte, repeat, code)
        first_byte += (repeat * _ITEM_BITS[code] + 7) // 8
    if first_byte != row_bytes:
        raise InputError("damaged FITS header: the columns do not add up to a row")
    return layout


@lru_cache(maxsize=256)
def _form(text: str) -> tuple[int, str] | None:
    """The repeat count and the type code."""
    form = re.match(r"(\d*)([XLABIJEKDCPMQ])", text)
    return (int(form[1] or 1), form[2]) if form else None


def _physical_values(stored: np.ndarray, header: Header, number: int) -> np.ndarray:
    scale, zero = _number(header, f"TSCAL{number}", 1), _number(header, f"TZERO{number}", 0)
    null = _number(header, f"TNULL{number}", math.nan)
    is_null = None if math.isnan(null) else stored == null
    if (
        stored.dtype.kind != "f"
        and scale == 1
        and zero.is_integer()
        and (is_null is None or not is_null.any())
    ):
        # Unsigned flags are stored with an offset; wrapping round keeps every bit.
        return stored.astype(np.int64) + np.uint64(int(zero) % 2**64).astype(np.int64)
    with np.errstate(invalid="ignore"):
        values = stored.astype(np.float64)
        if (scale, zero) != (1, 0):
            values = values * scale + zero
    return values if is_null is None else np.where(is_null, np.nan, values)


def _number(header: Header, keyword: str, default: float) -> float:
    try:
        return float(header.own(keyword).replace("D", "E") or default)
    except ValueError:
        raise InputError(f"damaged FITS header: {keyword} is not a number") from None


def _data_bytes(header: Header) -> int:
    axes = [_count(header, f"NAXIS{axis}") for axis in range(1, _count(header, "NAXIS") + 1)]
    heap_bytes = _count(header, "PCOUNT") if header.own("PCOUNT") else 0
    return abs(int(_number(header, "BITPIX", 8))) // 8 * math.prod(axes) + heap_bytes if axes else 0


def _count(header: Header, keyword: str) -> int:
    if not (value := header.own(keyword)).isdecimal():
        raise InputError(f"damaged FITS header: {keyword} is missing or not a count")
    return int(value)
