"""What follows `--vary`: a name, and a list or range of values."""

import re
from decimal import Decimal

from ltsp_runner.errors import InputError
from ltsp_runner.reading.settings import parse_assignments
from ltsp_runner.studies.sweep import TRUCKS
from ltsp_runner.week import clock
from ltsp_runner.wording import quoted

_MOST_VALUES = 200
_NUMBER, _TIME = r"[0-9]{1,10}(?:\.[0-9]{1,6})?", r"[0-9]{1,2}:[0-5][0-9]"
_NUMBERS = re.compile(rf"({_NUMBER})\.\.({_NUMBER})(?:/({_NUMBER}))?")
_TIMES = re.compile(rf"({_TIME})\.\.({_TIME})(?:/([0-9]{{1,4}}))?")
_EXAMPLES = "such as trucks=14..20, lunch_minutes=0..60/15 or lunch_for=all,midday"


def parse_variation(text: str) -> tuple[str, list[str]]:
    """The name, which is `trucks` or may be a setting, and each of its values once."""
    try:
        name, _, listed = (part.strip() for part in text.partition("="))
        if not (name and listed):
            raise ValueError(f"give a name and its values, {_EXAMPLES}")
        values = [value for part in listed.split(",") for value in _expand(part.strip())]
        if name.lower() == TRUCKS:
            name, values = TRUCKS, [_fleet_size(value) for value in values]
        _check_count(len(set(values)))
    except ValueError as error:
        raise InputError(f"--vary {quoted(text)}: {error}.") from None
    [spelt] = parse_assignments([f"{name}="])
    return spelt, list(dict.fromkeys(values))


def _expand(part: str) -> list[str]:
    if not part:
        raise ValueError("a value is missing beside a comma")
    if ".." not in part:
        return [part]
    if found := _NUMBERS.fullmatch(part.replace(" ", "")):
        numbers = _range(*(Decimal(number or 1) for number in found.groups()))
        return [f"{number.normalize():f}" for number in numbers]
    if found := _TIMES.fullmatch(part.replace(" ", "")):
        first, last = (Decimal(int(time[:-3]) * 60 + int(time[-2:])) for time in found.group(1, 2))
        return [clock(int(minutes)) for minutes in _range(first, last, Decimal(found[3] or 60))]
    raise ValueError(f"write a range as FIRST..LAST or FIRST..LAST/STEP, {_EXAMPLES}")


def _range(first: Decimal, last: Decimal, step: Decimal) -> list[Decimal]:
    if last < first or not step:
        raise ValueError("a range must go upwards, by a step above 0")
    count = int((last - first) / step) + 1
    _check_count(count)
    return [first + step * number for number in range(count)]


def _check_count(count: int) -> None:
    if count > _MOST_VALUES:
        raise ValueError(f"that is {count:,} values, and a sweep takes at most {_MOST_VALUES}")


def _fleet_size(value: str) -> str:
    if not re.fullmatch(r"[0-9]{1,10}", value):
        raise ValueError(f"{quoted(value)} is not a whole number of trucks")
    return str(int(value))
