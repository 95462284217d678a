"""Recognise columns and variables by their names, and read the conventions that they state."""

import re
import unicodedata
from collections.abc import Sequence

from stormpeak.messages import InputError
from stormpeak.records.formats.rows import Column, Reading

_WAVE = "seasurfacewave"
_MOMENT = f"{_WAVE}meanperiodfromvariancespectraldensity"
# For each quantity, patterns of the plain name from the most wanted to the least.
PATTERNS = {
    "hs": [
        f"{_WAVE}significantheight|hs|hsig|hm0|hmo|swh|vhm0|wvht|wavehs|peakhs|hspeak|hstotal"
        "|totalhs|sig(nificant)?(wave)?h(eigh)?t(hs|hm0)?|significantheightofcombined.*|htsgw.*",
        "waveheight|waveht|h13|vavh",
    ],
    "direction": [
        "mwd|vmdr|dirm|thq|mdir|dm|meandir|mean(wave)?dir(ection)?|wavemeandir(ection)?",
        f"{_WAVE}(mean)?(from|to)direction|(wave)?dir(ection)?(from|to|towards|goingto|comingfrom)?"
        "|wdirbuoy|theta|wvdir",
        "dirp|pdir|dp|wavedp|vped|pwd|dirpw|peak(wave)?dir(ection)?|dirtptrue"
        f"|{_WAVE}(from|to)directionatvariancespectraldensitymaximum",
    ],
    "tp": [
        f"{_WAVE}periodatvariancespectraldensitymaximum|tp1?|dpd|pp1d|vtpk|wavetp|pwp|perpw"
        "|peak(wave)?period|wavepeakperiod"
    ],
    "tm": [
        f"{_WAVE}zeroupcrossingperiod|{_MOMENT}secondfrequencymoment|tz|t02|tm0?2|vtm02|mp2|apd"
        "|wavetz|zero(up)?crossingperiod",
        f"{_MOMENT}firstfrequencymoment|{_WAVE}meanperiod|tm|t01|tm0?1|mp1|waveta",
        "mwp|vtm10|tm10|te|(mean)?waveperiod|meanperiod",
    ],
    "site": ["site(id|name)?|station(id|name)?|location|buoy(id)?|pointid"],
    "storm": ["storm(id|name|number)?|event(id)?"],
    "latitude": ["lat|latitude|navlat|metadeploylatitude"],
    "longitude": ["lon|long|longitude|navlon|metadeploylongitude"],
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
        found = [i for i, column in enumerate(columns) if form(column.name) == form(name) != ""]
        if found:
            return found[int(nth) - 1 : int(nth)] if nth else found
    return []


def locate(
    quantity: str, wanted: str | None, columns: Sequence[Column], *, first_of_repeats: bool = False
) -> int | None:
    """The position of a quantity's column: the one that the user named, or the one that fits."""
    option = f"--{quantity}"
    if wanted is not None:
        found = named(wanted, columns)
        if not found:
            raise InputError(f"There is no column {wanted!r}; the columns are {listed(columns)}.")
    else:
        ranks = {
            i: r for i, column in enumerate(columns) if (r := rank(quantity, column)) is not None
        }
        found = [i for i in ranks if ranks[i] == min(ranks.values())]
    names = [columns[i].name for i in found]
    settled = quantity not in ("hs", "direction", "site", "storm")
    if len(found) > 1 and not settled and not (first_of_repeats and len(set(names)) == 1):
        if len(set(names)) == 1:
            names = [f"{name}#{index + 1}" for index, name in enumerate(names)]
        raise InputError(
            f"Several columns could be the {quantity}: {', '.join(names)}. Choose with {option}."
        )
    return found[0] if found else None


def locate_waves(
    columns: Sequence[Column], reading: Reading, *, first_of_repeats: bool = False
) -> dict[str, int]:
    """The positions of Hs, and of the direction, periods and further columns that are there."""
    wanted = {"hs": reading.hs, "direction": reading.direction, "tp": None, "tm": None}
    if reading.direction == "none":
        del wanted["direction"]
    wanted |= {name: name for name in reading.columns if name not in (*wanted, *PATTERNS)}
    found = {
        quantity: locate(quantity, name, columns, first_of_repeats=first_of_repeats)
        for quantity, name in wanted.items()
    }
    if found["hs"] is None:
        raise no_height(columns)
    return {quantity: index for quantity, index in found.items() if index is not None}


def no_height(columns: Sequence[Column]) -> InputError:
    """The error for a file in which nothing is recognised as Hs."""
    return InputError(
        f"No column is recognised as the significant wave height; the columns are "
        f"{listed(columns)}. Name it with --hs."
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
    # MET Norway's WAM output, NORA3 among it, is going-to under these names and does not say so.
    return True if plain(column.name) == "thq" or column.name.strip() == "Pdir" else None
