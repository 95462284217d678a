"""Puertos del Estado, of Spain."""

from stormpeak.reading.providers.provider import Provider

PUERTOS = Provider(
    name="Puertos del Estado",
    source="The column names of its Portus service, as others' programs read them. Its buoys' "
    "mean period is labelled Tm02; that its hindcast's is too was not checked.",
    signature=("fecha", "alturasignifdeloleaje"),
    names={"zero_crossing_period": "periodomedio(tm02)?"},
)
