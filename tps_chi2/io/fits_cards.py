"""Encode a FITS header. Importing Astropy for this would take as long as searching a star."""

BLOCK_BYTES = 2880
CARD_BYTES = 80
TEXT_ROOM = CARD_BYTES - len("KEYWORD = ''")
SHORTEST_TEXT = 8  # XTENSION's value must be padded to this

Values = dict[str, bool | int | str]  # by keyword; text must be printable ASCII


def encoded(values: Values) -> bytes:
    cards = [card for keyword, value in values.items() for card in _cards(keyword, value)]
    if len(cards) > len(values):
        cards += _cards("LONGSTRN", "OGIP 1.0")  # announces the CONTINUE cards
    header = "".join(card.ljust(CARD_BYTES) for card in (*cards, "END"))
    return header.ljust(padded(len(header))).encode("ascii")


def padded(size_bytes: int) -> int:
    return -(-size_bytes // BLOCK_BYTES) * BLOCK_BYTES


def _cards(keyword: str, value: bool | int | str) -> list[str]:
    start = f"{keyword:8}= "
    if not isinstance(value, str):
        return [start + ("FT"[value] if isinstance(value, bool) else str(value)).rjust(20)]
    cards, text = [], value.replace("'", "''")
    while len(text) > TEXT_ROOM:
        cut = TEXT_ROOM - 1
        cut -= text[:cut].count("'") % 2  # not between the two marks that stand for one
        cards.append(f"{start}'{text[:cut]}&'")
        start, text = "CONTINUE  ", text[cut:]
    return [*cards, f"{start}'{text:{SHORTEST_TEXT}}'"]
