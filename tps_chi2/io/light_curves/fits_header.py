"""A FITS header, whose values are decoded only when they are asked for. Most never are."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from tps_chi2.core.errors import InputError
from tps_chi2.io.fits_cards import CARD_BYTES, padded

_END = b"END     "
_VALUE = re.compile(r"=\s*(?:'((?:[^']|'')*)'|([^/]*))[^/]*/?(.*)", re.DOTALL)


class Header(Mapping[str, str]):
    """The keywords that have a value. One that is missing or blank here is looked for in `primary`."""

    def __init__(self, content: bytes, start: int, primary: "Header | None" = None) -> None:
        end = content.find(_END, start)
        while end >= 0 and (end - start) % CARD_BYTES:
            end = content.find(_END, end + 1)
        self.data_start = start + padded(end + CARD_BYTES - start)
        if end < 0 or self.data_start > len(content):
            raise InputError(f"truncated in its {'table' if start else 'primary'} header")
        self._text = content[start:end].decode("latin-1")
        keywords = np.ndarray((end - start) // CARD_BYTES, "S8", content, start, (CARD_BYTES,)).tolist()
        self._places = dict(zip(keywords, range(0, end - start, CARD_BYTES), strict=True))
        self._primary = primary

    def own(self, keyword: str) -> str:
        """The value in this header alone, or ""."""
        card = self._card(keyword)
        return (card[1] or card[2] or "").strip().replace("''", "'") if card else ""

    def comment(self, keyword: str) -> str:
        return card[3].strip() if (card := self._card(keyword)) else ""

    def commentary(self) -> list[str]:
        cards = (self._text[first : first + CARD_BYTES] for first in range(0, len(self._text), CARD_BYTES))
        inherited = [] if self._primary is None else self._primary.commentary()
        return inherited + [card[8:].strip() for card in cards if card.startswith("COMMENT ")]

    def _card(self, keyword: str) -> re.Match[str] | None:
        place = self._places.get(keyword.encode().ljust(8))
        return None if place is None else _VALUE.match(self._text, place + 8, place + CARD_BYTES)

    def __getitem__(self, keyword: str) -> str:
        if value := self.own(keyword) or (self._primary is not None and self._primary.own(keyword)):
            return value
        raise KeyError(keyword)

    def __iter__(self) -> Iterator[str]:
        own = (keyword.decode("latin-1").rstrip() for keyword in self._places)
        return iter({*filter(self.own, own), *(self._primary or ())})

    def __len__(self) -> int:
        return sum(1 for _ in self)
