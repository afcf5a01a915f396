from typing import Any

from django.http import Http404, HttpRequest

from audit.runs.api import run
from core.api import Flag, Json, Nested, Number, Routes, Text, Whole, shape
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


LINE = shape(
    "ExplanationLine",
    label=Text(),
    article=Text(),
    symbol=Text(lambda line: getattr(line, "symbol", "")),
    formula=Text(lambda line: getattr(line, "formula", "")),
    value=Json(_value, "Null where the line only says what decided the result.", null=True),
    in_percent=Flag(lambda line: getattr(line, "shown", None) is Shown.PERCENT),
)
LISTING = shape(
    "ExplanationListing",
    label=Text(),
    columns=Text(lambda each: [label for label, _shown in each.columns], many=True),
    rows=Json(_rows),
)
CHAPTER = shape(
    "ExplanationChapter",
    heading=Text(null=True),
    lines=Nested(LINE, many=True),
    listings=Nested(LISTING, many=True),
)
SETTING = shape(
    "ExplanationSetting",
    parameter=Text("definition__name"),
    tenor=Whole(null=True),
    value=Number(null=True),
    decision=Text("source__decision", null=True),
)
EXPLANATION = shape(
    "Explanation",
    run=Whole("run__pk"),
    subject=Text(),
    chapters=Nested(CHAPTER, many=True),
    parameters=Nested(SETTING, "settings", many=True),
)


@routes.get("runs/<int:id>/why/<path:subject>/", EXPLANATION)
def why(request: HttpRequest, id: int, subject: str) -> Explanation:
    """How a run calculated its figures for a subject, such as an instrument's code."""
    found = explanation(run(request, id), subject)
    if found is None:
        raise Http404
    return found.confirmed()


urlpatterns = routes.patterns()
