"""Numbers as people write them: 1.234,50 €, $1,200, 12 500, 20%."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_CURRENCY = (
    r"[A-Z]{0,2}\$|[¢£¥\u20a0-\u20c0]|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|ZAR"
)
_NUMERAL = re.compile(
    rf"(?P<sign>[-+\u2212])?\s*(?P<before>{_CURRENCY})?\s*(?P<inner_sign>[-\u2212])?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'\u2019\s]{0,400}[0-9])?)(?:[.,]-?)?"
    rf"(?:[eE](?P<power>[-+]?[0-9]{{1,4}}))?\s*(?:(?P<after>{_CURRENCY})|(?P<percent>%))?"
)
# Thousands come in threes; in India only the last group does.
_DIGITS = re.compile(
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<thousands>[^0-9])"
    r"(?:(?:[0-9]{3}(?P=thousands))*|(?:[0-9]{2},)+)[0-9]{3})"
    r"(?:(?!(?P=thousands))(?P<decimal>[.,])(?P<fraction>[0-9]+))?"
)
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_OTHER_MARK = {".": ",", ",": "."}


class Numeral(NamedTuple):
    """A written number, taken apart."""

    whole: str
    fraction: str = ""
    power: int = 0
    currency: str = ""
    decimal_mark: str = ""  # The one that it proves its writer to use.
    doubtful_mark: str = ""  # As in 1,234: it may stand before decimals or between thousands.

    def value(self, has_decimals: bool) -> float:
        return float(f"{self.whole}{'.' if has_decimals else ''}{self.fraction}e{self.power}")


def numeral(text: str) -> Numeral | None:
    """The parts of the number that is the whole of `text`, if it is one."""
    if text.isascii() and text.isdigit():
        return Numeral(text)
    outer = _NUMERAL.fullmatch(text)
    if not outer or not (inner := _DIGITS.fullmatch(outer["digits"])):
        return None
    negative = outer["inner_sign"] or outer["sign"] not in (None, "+")
    decimal = inner["decimal"] or _OTHER_MARK.get(inner["thousands"], "")
    doubtful = not outer["power"] and _DOUBTFUL.fullmatch(outer["digits"])
    return Numeral(
        whole=("-" if negative else "") + re.sub("[^0-9]", "", inner["whole"]),
        fraction=inner["fraction"] or "",
        power=int(outer["power"] or 0) - (2 if outer["percent"] else 0),
        currency=(outer["before"] or outer["after"] or "").replace("EUR", "€"),
        decimal_mark="" if doubtful else decimal,
        doubtful_mark=decimal if doubtful else "",
    )


def lone_number(text: str) -> float | None:
    """With no other cells to settle it, 1,000 is a thousand, and so is 1.000 in euros."""
    if (found := numeral(text.strip())) is None:
        return None
    return found.value(found.doubtful_mark not in (",", "." if found.currency == "€" else ","))


def decimal_marks(numerals: Iterable[Numeral]) -> set[str]:
    """The decimal marks that these numbers prove to be in use."""
    return {each.decimal_mark for each in numerals} - {""}
