"""Rijkswaterstaat's Waterinfo, of the Netherlands."""

from stormpeak.reading.providers.provider import FlagCodes, Provider

RIJKSWATERSTAAT = Provider(
    name="Rijkswaterstaat",
    source="The headers of its exports, and the list of quantities at github.com/physje/waterinfo. "
    "Its missing code, and its flags other than the normal one, were not checked.",
    signature=("grootheidcode", "numeriekewaarde"),
    names={
        "mean_direction": "th0",
        "site": "meetpuntidentificatie",
        "parameter": "grootheidcode",
        "value": "numeriekewaarde",
        "unit": "eenheidcode",
    },
    flag_column=".*kwaliteitsoordeelcode",
    flag_codes=FlagCodes(good=("normale waarde",), bad=("hiaat waarde",)),
    missing=(999999999,),
    date_order="dmy",
)
