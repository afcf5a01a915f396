import time

from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from rest_framework import exceptions

from audit.jobs.models import UNFINISHED, JobState
from committee.consequences.models import FIGURES, Consequence, Forecast
from committee.consequences.queries import day_after_session, forecast_of, is_due
from committee.consequences.services import ask_for_forecast
from committee.consequences.tables import CONSEQUENCES
from committee.proposals.api import proposal
from committee.proposals.models import OPEN
from core.api import CharField, DateField, Routes, serializer
from core.errors import Refused
from core.i18n import msg

routes = Routes("Proposals")
PATIENCE_SECONDS = 5

_SIDES = " ".join(f"{name}_{side}" for name in FIGURES for side in ("now", "after"))
CONSEQUENCE = serializer(
    "Consequence",
    Consequence,
    f"instrument market changes needs_judgement {_SIDES} cost",
    remarks=CharField(many=True),
)
FORECAST = serializer(
    "Forecast",
    Forecast,
    "made_at as_of cost",
    revision="revision__hash",
    sentences=CharField(lambda each: [*each.opening, *each.effects], many=True),
    warnings=CharField(
        help_text="The overrides that it ends, and the decisions that will end it.", many=True
    ),
    next_trading_day=DateField(
        lambda each: day_after_session(each.proposal) if each.proposal.state in OPEN else None,
        "Given when publishing now would change the figures of today's session.",
        allow_null=True,
    ),
)


class NotReady(exceptions.APIException):
    status_code, default_code, wait = 503, "not_ready", 2


@routes.get("proposals/<int:id>/consequences/summary/", FORECAST)
def summary(request: HttpRequest, id: int) -> Forecast:
    """What a proposal would do, in sentences. If the job that works it out is slow, the answer is 503."""
    about = proposal(request, id)
    job = ask_for_forecast(about)
    give_up = time.monotonic() + PATIENCE_SECONDS
    while job and job.state in UNFINISHED and time.monotonic() < give_up:
        time.sleep(0.2)
        job.refresh_from_db()
    found = forecast_of(about)
    if job and is_due(about, found):
        if job.state == JobState.FAILED:
            raise Refused(msg("The consequences could not be worked out. See job %(number)s.", number=job.pk))
        raise NotReady(str(msg("The consequences are being worked out.")))
    if found is None:
        raise Http404
    return found


@routes.rows(
    "proposals/<int:id>/consequences/", CONSEQUENCE, table=CONSEQUENCES, match={"instrument": "instrument"}
)
def consequences(request: HttpRequest, id: int) -> QuerySet[Consequence]:
    """Each instrument's figures now and after, on the latest day's data, with what matters most first.

    A job works them out. If that takes more than a few seconds, the answer is 503 with Retry-After.
    """
    return summary(request, id).rows.order_by("position")


urlpatterns = routes.patterns()
