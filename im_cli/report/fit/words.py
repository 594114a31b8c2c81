"""A fit's names and times for people."""

from im_cli.sources.tables.times import as_date
from im_cli.wording import amount

MODELS = {"fitted": "Fitted", "ic": "IC: one chance for all", "wc": "WC: by in-degree alone"}

_UNITS = {"day": 1, "hour": 24, "minute": 1440, "second": 86_400}


def delay_in_words(delay: float, has_dates: bool, digits: int = 3) -> str:
    if not has_dates:
        return amount(delay, digits)
    unit = next((unit for unit, in_a_day in _UNITS.items() if delay * in_a_day > 0.999), "second")
    number = amount(delay * _UNITS[unit], digits)
    return f"{number} {unit}{'s' * (number != '1')}"


def time_in_words(time: float, has_dates: bool, span: float) -> str:
    if not has_dates:
        return amount(time, 10).replace(",", "" if time < 10_000 else ",")  # It may be a year.
    return as_date(time).strftime("%Y-%m-%d %H:%M" if span < 4 else "%Y-%m-%d")
