"""Recognise columns and variables by their names, and read the conventions that they state."""

import re
import unicodedata
from collections.abc import Sequence

from stormpeak.messages import InputError
from stormpeak.reading.formats.rows import Column, Reading
from stormpeak.reading.providers import PROVIDERS
from stormpeak.spelling import option

_WAVE = "seasurfacewave"
_MOMENT = f"{_WAVE}meanperiodfromvariancespectraldensity"
# For each quantity, the roles that can stand for it from the most wanted to the least, each with
# the pattern of the plain names that belong to no one provider.
ROLES = {
    "hs": {
        "hs": f"{_WAVE}significantheight|hs|hsig|hm0|hmo|peakhs|hspeak|hstotal|totalhs"
        "|sig(nificant)?(wave)?h(eigh)?t(hs|hm0)?",
        "rough_hs": "waveheight|waveht|h13",
    },
    "direction": {
        "mean_direction": "mdir|dm|meandir|mean(wave)?dir(ection)?|wavemeandir(ection)?",
        "direction": f"{_WAVE}(mean)?(from|to)direction|wdirbuoy|theta"
        "|(wave)?dir(ection)?(from|to|towards|goingto|comingfrom)?",
        "peak_direction": "dp|pwd|peak(wave)?dir(ection)?|dirtptrue"
        f"|{_WAVE}(from|to)directionatvariancespectraldensitymaximum",
    },
    "tp": {
        "peak_period": f"{_WAVE}periodatvariancespectraldensitymaximum|tp1?|pwp"
        "|peak(wave)?period|wavepeakperiod"
    },
    "tm": {
        "zero_crossing_period": f"{_WAVE}zeroupcrossingperiod|{_MOMENT}secondfrequencymoment"
        "|tz|t02|tm0?2|zero(up)?crossingperiod",
        "mean_period": f"{_MOMENT}firstfrequencymoment|{_WAVE}meanperiod|tm|t01|tm0?1",
        "energy_period": "tm10|te|(mean)?waveperiod|meanperiod",
    },
    "site": {"site": "site(id|name)?|station(id|name)?|location|buoy(id)?|pointid"},
    "storm": {"storm": "storm(id|name|number)?|event(id)?"},
    "latitude": {"latitude": "lat|latitude|navlat"},
    "longitude": {"longitude": "lon|long|longitude|navlon"},
}
PATTERNS = {
    quantity: [
        "|".join([common, *(known.names[role] for known in PROVIDERS if role in known.names)])
        for role, common in roles.items()
    ]
    for quantity, roles in ROLES.items()
}
_UNITS = {
    "m": "m|met(er|re)s?",
    "ft": "ft|feet|foot",
    "cm": "cm|centimet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    "radians": "rad|radians?",
    "degrees": "deg.*|°.*",
    "s": "s|sec|seconds?",
}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_SUFFIX = re.compile(r"[ _/,]+(?:in[ _])?(m|met(?:er|re)s|ft|feet|cm|deg(?:rees)?|rad|s|sec|utc)$")


def _lowered(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().lower()


def plain(name: str) -> str:
    """A name without its case, units and punctuation."""
    return re.sub(r"[\W_]", "", _SUFFIX.sub("", _BRACKETS.sub("", _lowered(name)).strip()))


def unit_of(column: Column) -> str | None:
    """The unit that a column states, in its name or apart from it: a key of `_UNITS`."""
    name = _lowered(column.name)
    for text in (_lowered(column.units), *_BRACKETS.findall(name), *_SUFFIX.findall(name)):
        for unit, pattern in _UNITS.items():
            if re.fullmatch(pattern, text.strip("()[] ")):
                return unit
    return None


def rank(quantity: str, column: Column) -> int | None:
    """How well a column fits a quantity, 0 the best; None if it is something else."""
    for text in (column.name, column.standard_name, column.description):
        for index, pattern in enumerate(PATTERNS[quantity]):
            if text and re.fullmatch(pattern, plain(text)):
                # "Hs (swell)" is a part of the sea, and "Direction (wind)" is not the sea at all.
                aside = " ".join(_BRACKETS.findall(_lowered(column.name)))
                return None if re.search("swell|wind|current|max", aside) else index
    return None


def named(wanted: str, columns: Sequence[Column]) -> list[int]:
    """The positions of the columns that a user's name may mean; `NAME#2` is the second NAME."""
    name, nth = re.fullmatch(r"(.*?)(?:#(\d+))?", wanted, re.DOTALL).groups()  # type: ignore[union-attr]
    for form in (str.strip, _lowered, plain):
        matches = [i for i, column in enumerate(columns) if form(column.name) == form(name) != ""]
        if matches:
            return matches[int(nth) - 1 : int(nth)] if nth else matches
    return []


def locate(
    quantity: str, wanted: str | None, columns: Sequence[Column], *, first_of_repeats: bool = False
) -> int | None:
    """The position of a quantity's column: the one that the user named, or the one that fits."""
    if wanted is not None:
        matches = named(wanted, columns)
        if not matches:
            raise InputError(f"There is no column {wanted!r}; the columns are {listed(columns)}.")
    else:
        ranks = {
            i: r for i, column in enumerate(columns) if (r := rank(quantity, column)) is not None
        }
        matches = [i for i in ranks if ranks[i] == min(ranks.values())]
    names = [columns[i].name for i in matches]
    settled = quantity not in ("hs", "direction", "site", "storm")
    if len(matches) > 1 and not settled and not (first_of_repeats and len(set(names)) == 1):
        if len(set(names)) == 1:
            names = [f"{name}#{index + 1}" for index, name in enumerate(names)]
        raise InputError(
            f"Several columns could be the {quantity}: {', '.join(names)}. Choose with "
            f"{option('--' + quantity)}."
        )
    return matches[0] if matches else None


def locate_waves(
    columns: Sequence[Column], reading: Reading, *, first_of_repeats: bool = False
) -> dict[str, int]:
    """The positions of Hs, and of the direction, periods and further columns that are there."""
    wanted = {"hs": reading.hs, "direction": reading.direction, "tp": None, "tm": None}
    if reading.direction == "none":
        del wanted["direction"]
    wanted |= {name: name for name in reading.columns if name not in (*wanted, *PATTERNS)}
    positions = {
        quantity: locate(quantity, name, columns, first_of_repeats=first_of_repeats)
        for quantity, name in wanted.items()
    }
    if positions["hs"] is None:
        raise no_height(columns)
    return {quantity: index for quantity, index in positions.items() if index is not None}


def no_height(columns: Sequence[Column]) -> InputError:
    """The error for a file in which nothing is recognised as Hs."""
    return InputError(
        f"No column is recognised as the significant wave height; the columns are "
        f"{listed(columns)}. Name it with {option('--hs')}."
    )


def listed(columns: Sequence[Column]) -> str:
    """The names of the first columns, for a message."""
    names = [column.name[:40] for column in columns if column.name]
    return ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")


def stated_going_to(column: Column) -> bool | None:
    """Whether the file or its format says that directions are going-to; None if neither says."""
    text = re.sub(r"[\W_]+", " ", f"{column.name} {column.standard_name} {column.description}")
    if re.search(r"\bfrom\b", text, re.IGNORECASE) and "from north" not in text.lower():
        return False
    if re.search(r"\b(to|towards?|going ?to)\b(?! (true )?north)", text, re.IGNORECASE):
        return True
    silent = (known.going_to for known in PROVIDERS if known.going_to)
    return any(re.fullmatch(pattern, column.name.strip()) for pattern in silent) or None
