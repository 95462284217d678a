"""Times from one column or from several, in UTC."""

import calendar
import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stormpeak.messages import InputError
from stormpeak.reading.formats import names
from stormpeak.reading.formats.rows import Column
from stormpeak.spelling import option

STAMP = (
    "(valid|wave|obs|observation|peak|utc|local)?"
    "(date(and)?time|timestamp|time)(utc|gmt|local|[a-z]{1,2}[sd]t)?|datum|dt"
)
PARTS = {
    "year": "year|yyyy|yy|yr|y",
    "month": "month|mon|mo|mm|m",
    "day": "day|dd|dy|d",
    "hour": "hour|hh|hr|h",
    "minute": "minute|min|mn|mi|mm|m",
}
MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
# Abbreviations that mean one thing only, in hours east of UTC.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "aest": 10, "aedt": 11, "jst": 9}
ZONES |= {"est": -5, "edt": -4, "pst": -8, "pdt": -7}
_DATE = r"(?:[a-z]{3,9},? )??(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})\.?"
_SPLIT = rf"^{_DATE}(?:[t ,_]+(.*))?$"
_OFFSET = r"([+-])(\d\d?)(?::?(\d\d))?"
_CLOCK = re.compile(
    rf"(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d)(?:[.,]\d+)?)?)? ?"
    rf"(?:([ap])\.?m\.?)? ?([a-z]*) ?(?:{_OFFSET})?"
)
SECOND = np.timedelta64(1, "s")


def locate_time(columns: Sequence[Column], wanted: str | None) -> dict[str, int]:
    """The columns of the time: a `date` with any `clock`, or `year`, `month` and so on."""
    if wanted is not None:
        given = [names.locate("time", name, columns) for name in wanted.split(",")]
        keys = ("date", "clock") if len(given) < 3 else PARTS
        return {key: index for key, index in zip(keys, given, strict=False) if index is not None}
    plain = [names.plain(column.name) for column in columns]
    positions: dict[str, int] = {}
    for part, pattern in {**PARTS, "date": "date(utc|gmt)?", "stamp": STAMP}.items():
        # "MM" is the month the first time and the minute the second.
        matches = [i for i, name in enumerate(plain) if re.fullmatch(pattern, name)]
        free = [i for i in matches if i not in positions.values()]
        if free:
            positions[part] = free[0]
    stamp = {"clock": positions["stamp"]} if "stamp" in positions else {}
    if "date" in positions:
        return {
            k: positions[k]
            for k in ("date", "hour", "minute")
            if k in positions and (k == "date" or not stamp)
        } | stamp
    if {"year", "month", "day"} <= positions.keys():
        return {k: positions[k] for k in PARTS if k in positions} | (
            {} if "hour" in positions else stamp
        )
    return {"date": positions["stamp"]} if stamp else {}


def parse_time(parts: dict[str, pd.Series], title: str, order: str | None) -> np.ndarray:
    """Times to the second, NaT where unreadable. `title` may state a zone, as "UTC+10"."""
    zoned = False
    if "date" in parts:
        times, zoned = _stamps(parts["date"], order)
    else:
        year, month, day = (_number(parts[name]) for name in ("year", "month", "day"))
        times = _calendar(year, month, day)
    if "clock" in parts:
        clock = parts["clock"]
        if clock.astype(str).str.match(r"\d+[-/.]\w+[-/.]\d{2}\d*[ T]").any():
            return parse_time({"date": clock}, title, order)
        times = times.astype("datetime64[D]") + _clocks(clock)
    elif "hour" in parts:
        times = times.astype("datetime64[D]") + _clocks(parts["hour"])
        if "minute" in parts:
            times = times + _seconds(60 * _number(parts["minute"]))
    zone = re.search(rf"(?:utc|gmt) ?{_OFFSET}", title.lower())
    if zone and not zoned:
        times = times - _offset(*zone.groups()) * SECOND
    return times.astype("datetime64[s]")


def _number(values: pd.Series) -> np.ndarray:
    if not pd.api.types.is_numeric_dtype(values):
        codes, texts = pd.factorize(values.fillna("").astype(str))
        values = pd.Series([MONTHS.get(text.strip()[:3].lower(), text) for text in texts]).iloc[
            codes
        ]
    return pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)


def _seconds(values: np.ndarray) -> np.ndarray:
    known = np.abs(values) < 1e12
    return np.where(
        known, np.where(known, values, 0).round().astype("m8[s]"), np.timedelta64("NaT", "s")
    )


def _calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    latest = datetime.date.today().year % 100
    year = np.where(year < 100, year + np.where(year <= latest, 2000, 1900), year)
    known = (year >= 1000) & (year < 10000) & (month >= 1) & (month <= 12) & (day >= 1) & (day < 32)
    start = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = start + np.where(known, day - 1, 0).astype(np.int64).astype("m8[D]")
    return np.where(known & (days.astype("M8[M]") == start), days, np.datetime64("NaT", "s"))


def _offset(sign: str | None, hours: str | None, minutes: str | None) -> int:
    return (-1 if sign == "-" else 1) * (3600 * int(hours or 0) + 60 * int(minutes or 0))


def _clock(text: str) -> float:
    match = _CLOCK.fullmatch(text or "0")
    if match is None or (match[5] and match[5] not in ZONES):
        return np.nan
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    hour = hour % 12 + 12 * (match[4] == "p") if match[4] else hour
    east = 3600 * ZONES.get(match[5], 0) + _offset(*match.groups()[5:])
    return 3600 * hour + 60 * minute + second - east if hour <= 24 and minute < 60 else np.nan


def _clocks(values: pd.Series) -> np.ndarray:
    """The time since midnight UTC."""
    codes, texts = pd.factorize(values.fillna("").astype(str).str.strip().str.lower())
    numbers = _number(pd.Series(texts))
    if np.isfinite(numbers).sum() > len(texts) / 2:
        # Bare numbers are hours, or hours and minutes run together.
        joined = 3600 * (numbers // 100) + 60 * (numbers % 100)
        return _seconds((joined if np.nanmax(numbers) >= 100 else 3600 * numbers)[codes])
    return _seconds(np.array([_clock(text) for text in texts])[codes])


def _stamps(values: pd.Series, order: str | None) -> tuple[np.ndarray, bool]:
    """Times, and whether they carried their own zone."""
    if pd.api.types.is_datetime64_any_dtype(values):
        return _utc(values), values.dt.tz is not None
    text = values.fillna("").astype(str).str.strip()
    sample = text.iloc[:: max(1, len(text) // 200)]
    zoned = bool(sample.str.contains(r":\d\d ?(?:[+-]\d|[A-Za-z]{3}|Z)").any())
    if sample.str.fullmatch(r"-?[\d.,]+").mean() > 0.5 > sample.str.count(r"\.").gt(1).mean():
        return _from_numbers(_number(text.str.replace(",", "."))), False
    if sample.str.match(r"\d{4}-?\d\d-?\d\d").all():
        times = _utc(pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce"))
        if not np.isnat(times).any():
            return times, zoned
    fields = text.str.lower().str.replace(r"\s+", " ", regex=True).str.extract(_SPLIT)
    return _days(fields, text, order) + _clocks(fields[3].fillna("")), zoned


def _utc(values: pd.Series) -> np.ndarray:
    naive = values if values.dt.tz is None else values.dt.tz_convert(None)
    return naive.dt.round("s").to_numpy("datetime64[s]")


def _from_numbers(numbers: np.ndarray) -> np.ndarray:
    """Digits run together, a spreadsheet's days, or seconds or milliseconds since 1970."""
    middle = np.nanmedian(numbers)
    digits = int(np.log10(max(abs(middle), 1))) + 1
    if digits in (8, 10, 12, 14):
        day, clock = np.divmod(numbers * 10.0 ** (14 - digits), 1e6)
        seconds = 3600 * (clock // 1e4) + 60 * (clock // 100 % 100) + clock % 100
        times = _calendar(day // 1e4, day // 100 % 100, day % 100) + _seconds(seconds)
        if np.isnat(times[np.isfinite(numbers)]).mean() < 0.01:
            return times
    if digits == 5:
        return np.datetime64("1899-12-30", "s") + _seconds(np.round(numbers * 1440) * 60)
    if digits < 8:
        return np.full(numbers.size, np.datetime64("NaT", "s"))
    return np.datetime64("1970", "s") + _seconds(numbers / (1000 if digits > 10 else 1))


def _days(fields: pd.DataFrame, text: pd.Series, order: str | None) -> np.ndarray:
    first, second, third = (_number(fields[index]) for index in range(3))
    # A month in words settles its own row, however the other rows are to be read.
    leads, follows = (fields[i].str.isalpha().to_numpy(bool, na_value=False) for i in (0, 1))
    readings = {
        "dmy": _calendar(third, second, first),
        "mdy": _calendar(third, first, second),
        "ymd": _calendar(first, second, third),
    }
    plain = np.where(first > 31, readings["ymd"], np.where(leads, readings["mdy"], readings["dmy"]))
    settled = (first > 99) | leads | (follows & (third > 31))
    readings["mdy"] = np.where(follows, np.datetime64("NaT", "s"), readings["mdy"])
    readings = {name: np.where(settled, plain, days) for name, days in readings.items()}
    if order is not None:
        return readings[order]
    failures = {name: int(np.isnat(days).sum()) for name, days in readings.items()}
    best = {k: days for k, days in readings.items() if failures[k] == min(failures.values())}
    known = ~np.isnat(next(iter(best.values())))
    if "ymd" in best and len(best) > 1 and known.any():
        # Reading the day for a two-digit year scatters the record, or bunches it, over decades.
        steps = {k: np.abs(np.diff(days[~np.isnat(days)])).sum() for k, days in best.items()}
        best = (
            {"ymd": best["ymd"]}
            if 3 * steps.pop("ymd") < min(steps.values())
            else {k: best[k] for k in steps}
        )
    first_reading, *others = best.values()
    for other in others:
        differ = np.flatnonzero((first_reading != other) & known)
        if differ.size:
            raise InputError(
                f"The dates read both day first and month first, such as {text.iloc[differ[0]]!r}. "
                f"Say which with {option('--date-order dmy')} or {option('--date-order mdy')}."
            )
    return first_reading
