"""Numbers and users' text as every message, terminal line and page shows them."""

import math
import re
import reprlib
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

# What a terminal obeys, what breaks a line, and what reverses the text that follows.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
TIME_UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_MOST_PLACES = 40
_ANY_FLOAT = Context(prec=400)


def one_line(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot break a layout."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def harmless(text: str) -> str:
    """The same, for a text that may have several lines."""
    return "\n".join(map(one_line, text.split("\n")))


def captioned(label: str, name: str) -> str:
    """A node's id, with its name if it has one. Two people may share a name."""
    return f"{name} ({label})" if name and name != label else label


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few, none of them too long for a message."""
    return ", ".join(f"{name:.60}" for name in names[:most]) + ", ..." * (len(names) > most)


def amount(number: float, digits: int = 14) -> str:
    """A number that was given, or summed from those: every digit that is not rounding."""
    text = f"{number:.{digits}g}"
    return format(Decimal(text), ",f") if 1e-7 < number < 1e21 else text


def length_of_time(number: float, unit: str, digits: int = 14) -> str:
    text = amount(number, digits)
    return f"{text} {unit}{'s' * (text != '1')}"


def numbered_time(time: float, digits: int) -> str:
    return amount(time, digits).replace(",", "" if time < 10_000 else ",")  # It may be a year.


def figure(number: float, places: int = 2, rounding: str = ROUND_HALF_EVEN) -> str:
    """An estimate. One below 1 gets as many digits as others get places, and so never reads 0."""
    if 0 < number < 1:
        places = min(max(places, 1) - 1 - math.floor(math.log10(number)), _MOST_PLACES)
    return format(_rounded(number, places, rounding), ",f")


def at_least(bound: float, places: int = 2) -> str:
    return figure(bound, places, ROUND_FLOOR)


def at_most(bound: float, places: int = 2) -> str:
    return figure(bound, places, ROUND_CEILING)


def interval(ends: tuple[float, float]) -> str:
    return f"95% interval {at_least(ends[0])} to {at_most(ends[1])}"


def rounded_down(value: float, places: int) -> str:
    """For a certified ratio, which must never look better than it is."""
    return str(_rounded(value, places, ROUND_FLOOR))


def percent_at_least(share: float) -> str:
    return rounded_down(100 * share, 1).removesuffix(".0") + "%"


def rounded_up(value: float, places: int) -> str:
    """For a p-value, likewise."""
    return str(_rounded(value, places, ROUND_CEILING))


def short_repr(title: str, result: object, keys: Sequence[str]) -> str:
    """Of a result's main facts, on a line or so."""

    def short(key: str, fact: object) -> str:
        if isinstance(fact, float):
            text = rounded_down(fact, 3) if key == "certified_ratio" else figure(fact)
            return text.replace(",", "")
        return reprlib.repr(fact)

    facts = ((key, getattr(result, key)) for key in keys)
    return f"{title}({', '.join(f'{k}={short(k, fact)}' for k, fact in facts if fact is not None)})"


def _rounded(number: float, places: int, rounding: str) -> Decimal:
    """The last of a float's digits are noise, which must not push 4 up to 4.01."""
    return Decimal(f"{number:.14g}").quantize(Decimal(10) ** -places, rounding, _ANY_FLOAT)
