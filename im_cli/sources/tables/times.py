"""A column of times as people write them: numbers, or dates, which become days since 1970."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from im_cli.errors import InputError
from im_cli.graph.names import is_missing
from im_cli.graph.numerals import decimal_marks, lone_number, numeral
from im_cli.sources.reading import Reading
from im_cli.sources.tables.cells import Fraction, without_midnight
from im_cli.wording import numbered_time, some

_EPOCH, _DAY = datetime(1970, 1, 1, tzinfo=UTC), timedelta(days=1)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?!\d)")
_YEAR, _MONTH_OF_YEAR, _DAY_OF_MONTH = r"((?:19|20)\d\d)", "(0[1-9]|1[0-2])", r"([0-2]\d|3[01])"
_HOURS = r"(?:([01]\d|2[0-3])([0-5]\d)([0-5]\d)?)?"
_YEAR_FIRST = re.compile(f"{_YEAR}{_MONTH_OF_YEAR}(?:{_DAY_OF_MONTH}{_HOURS})?")
_YEAR_LAST = re.compile(rf"([0-3]?\d){_DAY_OF_MONTH}{_YEAR}")
_SIX_FIGURES = re.compile(r"(\d\d?)(\d\d)(\d\d)")
_FIGURES = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?(?:[ T,]+(.*))?", re.ASCII)
_MONTH = re.compile(r"(\d{4})[-/M](\d\d?)|(\d\d?)[-/](\d{4})", re.ASCII)
_OFFSET_FROM_UTC = re.compile(r"(?:GMT|UTC)(?=[-+]\d)")  # dateutil would reverse its sign.
_MONTH_AND_TWO_FIGURES = re.compile(r"[A-Za-z]+[- /]\d\d")
_DOTTED_HOUR = re.compile(r"(?<=\d[ T])\d\d?\.\d\d(?:\.\d\d)?$")  # Else 10.30 is 10:00:00.3.
_OFFSET, _NO_ZONE = "an offset", "none"
_LONGEST = 60
_ORDERS = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}
_CHOOSE = "Set date_order (--date-order) to dmy, mdy or ymd, or write the dates like 2024-03-31."

# A refusal's text, and the cell that it is about.
Fault = Callable[[str, str], InputError]


class Times(NamedTuple):
    values: dict[str, float]  # By cell.
    unit: str | None = None  # Of dates: days since 1970, or months if all are a month's first day.
    order: str | None = None  # In which dates such as 03/04/2024 were read.
    zones: frozenset[str] = frozenset()  # Names that were taken for UTC, `_OFFSET` and `_NO_ZONE`.

    def end_of(self, text: str, fault: Fault) -> float:
        """One more time of the same kind. A day or a month without an hour lasts to its end."""
        if not self.unit:
            if (number := lone_number(text)) is None:
                raise fault(f"'{text:.60}' is not a number, as the times are.", text)
            return number
        spelt = _with_marks([text], self.order) or {text: text}
        if numeral(spelt[text]) and not re.fullmatch(_YEAR, text):
            raise fault(f"'{text:.60}' is not a date, as the times are.", text)
        end = _read_dates(spelt, self.order, fault, at_end=True).values[text]
        return _month(end) if self.unit == "months" else end


def as_date(time: float, unit: str = "days") -> datetime:
    if unit == "months":
        return datetime(1970 + int(time) // 12, int(time) % 12 + 1, 1, tzinfo=UTC)
    return _EPOCH + timedelta(**{unit: time})


def read_times(texts: list[str], order: str | None, decimal: str, fault: Fault) -> Times:
    """Of distinct cells. `decimal` is the mark that settles 1,234 where they do not."""
    numerals = {text: found for text in texts if (found := numeral(text))}
    if spelt := _with_marks(texts, order) if numerals else {text: text for text in texts}:
        times = _read_dates(spelt, order, fault)
        if all(days % 1 == 0 and as_date(days).day == 1 for days in times.values.values()):
            months = {text: _month(days) for text, days in times.values.items()}
            return times._replace(values=months, unit="months")
        return times
    if others := [text for text in texts if text not in numerals]:
        odd = others[0] if len(others) <= len(numerals) else next(iter(numerals))
        kind = "dates" if odd in numerals else "numbers"
        raise fault(f"the time '{odd:.60}' is unlike the others, which are {kind}.", odd)
    if order:
        raise fault(f"date_order is set, and times such as '{texts[0]:.60}' are numbers.", texts[0])
    marks = decimal_marks(numerals.values()) or {decimal or "."}
    values = {
        text: found.value(isinstance(text, Fraction) or found.doubtful_mark in ("", *marks))
        for text, found in numerals.items()
    }
    for text in (text for text, value in values.items() if abs(value) > 1e100):
        raise fault(f"the time '{text:.60}' is too large.", text)
    return Times(values)


def is_never(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in ("never", "nat")


def day_and_hour(day: str, hour: str) -> str:
    """Of two cells."""
    return day if is_never(day) else f"{without_midnight(day)} {hour}".strip()


def note_dates(times: Times, reading: Reading, in_unit: bool = False) -> None:
    if times.unit:
        order, unit = f" as {times.order}" * bool(times.order), f", in {times.unit}" * in_unit
        shown = ", shown in UTC" * (_OFFSET in times.zones and not in_unit)
        reading.assumed.append(f"dates{order}{unit}{shown}")
    if len(times.zones) > 1:
        reading.warnings.append(
            f"its times differ in how they give their zone: {some(sorted(times.zones))}. All "
            "without an offset were taken for UTC, as the names of time zones are not unique. "
            "Write each with its offset, such as +01:00."
        )


def time_in_words(time: float, unit: str | None) -> str:
    """A number; or, with a unit, the date of so many seconds since 1970."""
    if not unit:
        return numbered_time(time, 16)
    text = f"{as_date(time, 'seconds'):%Y-%m-%d %H:%M:%S}"
    return text.removesuffix(" 00:00:00") if time % 86_400 == 0 else text.removesuffix(":00")


def _month(days: float) -> float:
    return 12.0 * (as_date(days).year - 1970) + as_date(days).month - 1


def _with_marks(texts: list[str], order: str | None) -> dict[str, str] | None:
    """With their marks put back, if all are dates in bare figures such as 20240331."""
    if all(found := [_YEAR_FIRST.fullmatch(text) for text in texts]):
        parts = ((f[0], f.group(1, 2, 3), f.group(4, 5, 6)) for f in filter(None, found))
        return {
            text: f"{'-'.join(filter(None, day))} {':'.join(filter(None, hour))}".strip()
            for text, day, hour in parts
        }
    for pattern in [_YEAR_LAST, _SIX_FIGURES][: 1 + bool(order)]:
        if all(found := [pattern.fullmatch(text) for text in texts]):
            return {f[0]: "/".join(f.groups()) for f in filter(None, found)}
    return None


def _read_dates(
    spelt: dict[str, str], order: str | None, fault: Fault, at_end: bool = False
) -> Times:
    """`spelt` has the text to read for each cell."""
    figures = {
        c: f for c, text in spelt.items() if (f := _FIGURES.fullmatch(text)) and len(f[1]) < 3
    }
    order = order or (_order_of(figures, fault) if figures else None)
    values, zones = {}, set[str]()
    for cell, text in spelt.items():
        try:
            names: set[str] = set()
            text = _DOTTED_HOUR.sub(lambda hour: hour[0].replace(".", ":"), text)
            moment = _moment(_year_first(text, order), names, at_end)
            has_hour = moment.tzinfo or ":" in without_midnight(text)
            zones |= names or ({_OFFSET if moment.tzinfo else _NO_ZONE} if has_hour else set())
            values[cell] = (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) / _DAY
        except (ValueError, ArithmeticError):
            how = f"with {_ORDERS[order]}" if order and cell in figures else "such as 2024-03-31"
            raise fault(
                f"cannot read '{cell:.60}' as a number, or as a date {how}.", cell
            ) from None
    return Times(values, "days", order if figures else None, frozenset(zones))


def _order_of(figures: dict[str, re.Match[str]], fault: Fault) -> str:
    """The one under which all are dates. Full stops are written where the day comes first. A short
    year may come first between dashes, or where the first figure varies less than the last."""
    days = {(f[1], f[3], f[4]): cell for cell, f in figures.items()}
    marks, (firsts, _, lasts) = {f[2] for f in figures.values()}, zip(*days, strict=True)
    is_short = all(len(part) == 2 for part in firsts + lasts)
    may_lead = is_short and (marks == {"-"} or len({*firsts}) < len({*lasts}))
    orders = ["dmy", *["mdy"] * (marks != {"."}), *["ymd"] * may_lead]
    read = {order: [_day(parts, order) for parts in days] for order in orders}
    fitting = [order for order in orders if all(read[order])]
    if not fitting:
        odd = list(dict.fromkeys(list(days.values())[read[o].index(None)] for o in orders))
        raise fault(f"no order of day and month fits all dates: see {some(odd)}. {_CHOOSE}", odd[0])
    for text, *readings in zip(days.values(), *(read[order] for order in fitting), strict=True):
        if len(set(readings)) > 1:
            ways = " or ".join(f"{day.day} {day:%B %Y}" for day in dict.fromkeys(readings))
            raise fault(f"day and month are ambiguous: '{text:.60}' may be {ways}. {_CHOOSE}", text)
    return fitting[0]


def _day(parts: tuple[str, ...], order: str) -> date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    century = 0 if len(year) > 2 else 1900 if int(year) > 68 else 2000  # As POSIX has it.
    with suppress(ValueError):
        return date(century + int(year), int(month), int(day)) if len(year) in (2, 4) else None
    return None


def _year_first(text: str, order: str | None) -> str:
    """So that nothing is left to the guesses of a parser."""
    if len(text) > _LONGEST or _MONTH_AND_TWO_FIGURES.fullmatch(text):  # A day, or a year?
        raise ValueError(text)
    if month := _MONTH.fullmatch(text):
        return date(int(month[1] or month[4]), int(month[2] or month[3]), 1).isoformat()[:7]
    if _ISO.match(text) or not (found := _FIGURES.fullmatch(text)):
        return text
    if not (day := _day(found.group(1, 3, 4), order if order and len(found[1]) < 3 else "ymd")):
        raise ValueError(text)
    return f"{day} {found[5] or ''}".strip()


def _moment(text: str, zones: set[str], at_end: bool) -> datetime:
    if _ISO.match(text) and text >= "1000" and (len(text) > 10 or not at_end):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    from dateutil.parser import parse

    def offset(zone: str | None, seconds: int | None) -> int | None:
        zones.update([zone] if zone and seconds is None else [])
        return seconds

    if not re.search(r"\d{4}|[A-Za-z]{3}", text):  # It would guess at the order of such figures.
        raise ValueError(text)
    # What the text lacks comes from the default, so this year shows that it had none.
    default = datetime(4, 12, 31, 23, 59, 59) if at_end else datetime(4, 1, 1)
    moment: datetime = parse(_OFFSET_FROM_UTC.sub("", text), default=default, tzinfos=offset)
    if moment.year < 1000:
        raise ValueError(text)
    return moment
