"""What one provider of wave records calls things."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Provider:
    """A provider's names and conventions.

    Attributes
    ----------
    names
        For each role of `formats.names.ROLES`, a pattern of the provider's names for it, in
        lower case and without punctuation.
    going_to
        A pattern of its directions that are going-to without saying so, as they are written.
    """

    names: Mapping[str, str]
    going_to: str | None = None
