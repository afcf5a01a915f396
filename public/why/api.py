from collections.abc import Callable

from django.http import HttpRequest
from rest_framework.exceptions import Throttled

from core.api import CharField, DateField, IntegerField, NestedField, Routes, serializer
from public.corrections import marks
from public.why.queries import Busy
from public.why.views import of_day, of_price
from riskparams.explanations.api import CHAPTER, SETTING
from riskparams.explanations.queries import Explanation

routes = Routes("Public")

EXPLANATION = serializer(
    "PublicExplanation",
    date=DateField("run__as_of"),
    applies_on=DateField("run__applies_on"),
    version=IntegerField("run__version"),
    subject=CharField(),
    chapters=NestedField(CHAPTER, many=True),
    parameters=NestedField(SETTING, "settings", many=True),
)


def _answer(explain: Callable[[], Explanation]) -> Explanation:
    try:
        return explain().confirmed()
    except Busy:
        raise Throttled(wait=5) from None


@routes.get("public/why/prices/<slug:day>/<path:code>/", EXPLANATION)
def price(request: HttpRequest, day: str, code: str) -> Explanation:
    """The rule that gave a settlement price, and how many deals and orders it rests on."""
    return _answer(lambda: of_price(day, code))


@routes.get("public/why/<slug:market>/<slug:day>/<path:subject>/", EXPLANATION, query=marks.VERSION)
def figures(request: HttpRequest, market: str, day: str, subject: str) -> Explanation:
    """How a day's figures follow from public inputs. A subject is a code, or `CODE:7` for a key tenor."""
    return _answer(lambda: of_day(request, market, day, subject))


urlpatterns = routes.patterns()
