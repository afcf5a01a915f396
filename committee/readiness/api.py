from typing import Any

from django.http import HttpRequest

from committee.readiness.needs import Progress
from committee.readiness.queries import readiness
from core.api import BooleanField, CharField, Routes, serializer

routes = Routes("End of day")

NEED = serializer(
    "Readiness",
    part=CharField(),
    name=CharField("need__name"),
    state=CharField("need__state", choices=Progress),
    detail=CharField("need__detail"),
    is_next=BooleanField(),
)


@routes.rows("readiness/", NEED)
def needs(request: HttpRequest) -> list[dict[str, Any]]:
    """What the people, each market and the daily files have and lack, with each part's next step."""
    return [
        {"part": part.name, "need": need, "is_next": need is part.next_step}
        for part in readiness()
        for need in part.needs
    ]


urlpatterns = routes.patterns()
