"""What a column states of its directions: from or to, which way round, and from which north."""

import re

from stormpeak.reading.columns.column import Column
from stormpeak.reading.columns.words import spaced

_UNIT = r"( (in )?(deg\w*|rad\w*|true|\d+))*"
# Pairs of patterns for coming-from and going-to, the plainest first. A lone "from" or "to" counts
# only where nothing follows it: "0 to 360" and "from true north" say nothing of the waves.
PHRASES = (
    (
        r"\b(com(e|es|ing)|arriv\w+|travell?ing|propagat\w+) from\b|\bfrom (which|where)\b"
        r"|\b(comingfrom|proced\w*|provenance|provenienza)\b",
        r"\b(go(es|ing)?|travel\w*|propagat\w+|heading|moving) to(wards?)?\b|\bgoingto\b"
        r"|\bto(wards?)? (which|where)\b",
    ),
    (
        rf"\bfrom dir|(\b|dir|direction)from{_UNIT}$",
        rf"\bto dir|(\b|dir|direction)to(wards?)?{_UNIT}$",
    ),
    (
        r"\b(nautical|meteorological convention)\b",
        r"\b(of (wave )?(travel|propagation)|(travel|propagation) dir\w*"
        r"|oceanographic convention)\b",
    ),
)
_RANGE = re.compile(r"(from )?\d+( ?deg\w*)? to \d+|relative to|respect to")


def stated_going_to(column: Column) -> bool | None:
    """Whether a column says that its directions are going-to; None if it does not say.

    >>> [stated_going_to(Column(f"Dir ({text})")) for text in ("to", "0 to 360", "from north")]
    [True, None, None]
    """
    if standard := re.search(r"_(from|to)_direction", column.standard_name.lower()):
        return standard[1] == "to"
    texts = (column.units, column.name, column.description)
    clauses = [_RANGE.sub("", spaced(c)).strip() for t in texts for c in re.split(r"[][(),;]", t)]
    for patterns in PHRASES:
        coming, going = (any(re.search(p, clause) for clause in clauses) for p in patterns)
        if coming or going:
            return going if coming != going else None
    return None


def states_cartesian(column: Column) -> bool:
    """Whether a column says that its angles run anticlockwise from east."""
    pattern = r"\bcartesian\b|\b((counter|anti) ?clockwise|ccw) from (the )?(east|(positive )?x)\b"
    return bool(re.search(pattern, _all_said(column)))


def states_anticlockwise(column: Column) -> bool:
    """Whether a column says that its angles run anticlockwise, from wherever."""
    return bool(re.search(r"\b((counter|anti) ?clockwise|ccw)\b", _all_said(column)))


def states_magnetic(column: Column) -> bool:
    """Whether a column says that its north is magnetic."""
    said = _all_said(column)
    return bool(re.search(r"\b(deg ?)?mag(n|netic)?\b", said)) and not re.search(
        "correct|true", said
    )


def _all_said(column: Column) -> str:
    return spaced(f"{column.name} {column.units} {column.description}")
