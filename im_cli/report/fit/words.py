"""A fit's names and times for people."""

from im_cli.sources.tables.times import as_date
from im_cli.wording import amount, length_of_time, numbered_time

MODELS = {"fitted": "Fitted", "ic": "IC: one chance for all", "wc": "WC: by in-degree alone"}

_UNITS = ("day", 1), ("hour", 24), ("minute", 1440), ("second", 86_400)


def delay_in_words(delay: float, unit: str | None) -> str:
    if not unit:
        return amount(delay, 3)
    name, factor = unit.removesuffix("s"), 1
    if unit == "days":
        name, factor = next((each for each in _UNITS if delay * each[1] > 0.999), _UNITS[-1])
    return length_of_time(delay * factor, name, 3)


def time_in_words(time: float, unit: str | None, span: float) -> str:
    if not unit:
        return numbered_time(time, 10)
    form = "%Y-%m" if unit == "months" else "%Y-%m-%d %H:%M" if span < 4 else "%Y-%m-%d"
    return as_date(time, unit).strftime(form)
