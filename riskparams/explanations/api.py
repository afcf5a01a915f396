from typing import Any

from django.http import Http404, HttpRequest

from audit.runs.api import run
from core.api import (
    BooleanField,
    CharField,
    DecimalField,
    IntegerField,
    JSONField,
    NestedField,
    Routes,
    serializer,
)
from core.explain import Listing, Shown, Step
from riskparams.explanations.queries import Explanation, explanation, in_peoples_units

routes = Routes("Runs")


def _value(line: Any) -> Any:
    return in_peoples_units(line.value, line.shown) if isinstance(line, Step) else None


def _rows(listing: Listing) -> list[list[Any]]:
    return [
        [in_peoples_units(value, shown) for value, (_label, shown) in zip(row, listing.columns, strict=True)]
        for row in listing.rows
    ]


LINE = serializer(
    "ExplanationLine",
    label=CharField(),
    article=CharField(),
    symbol=CharField(lambda line: getattr(line, "symbol", "")),
    formula=CharField(lambda line: getattr(line, "formula", "")),
    value=JSONField(_value, "Null where the line only says what decided the result.", allow_null=True),
    in_percent=BooleanField(lambda line: getattr(line, "shown", None) is Shown.PERCENT),
)
LISTING = serializer(
    "ExplanationListing",
    label=CharField(),
    columns=CharField(lambda each: [label for label, _shown in each.columns], many=True),
    rows=JSONField(_rows),
)
CHAPTER = serializer(
    "ExplanationChapter",
    heading=CharField(allow_null=True),
    lines=NestedField(LINE, many=True),
    listings=NestedField(LISTING, many=True),
)
SETTING = serializer(
    "ExplanationSetting",
    parameter=CharField("definition__name"),
    tenor=IntegerField(allow_null=True),
    value=DecimalField(allow_null=True),
    decision=CharField("source__decision", allow_null=True),
)
EXPLANATION = serializer(
    "Explanation",
    run=IntegerField("run__pk"),
    subject=CharField(),
    chapters=NestedField(CHAPTER, many=True),
    parameters=NestedField(SETTING, "settings", many=True),
)


@routes.get("runs/<int:id>/why/<path:subject>/", EXPLANATION)
def why(request: HttpRequest, id: int, subject: str) -> Explanation:
    """How a run calculated its figures for a subject, such as an instrument's code."""
    found = explanation(run(request, id), subject)
    if found is None:
        raise Http404
    return found.confirmed()


urlpatterns = routes.patterns()
