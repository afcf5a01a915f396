from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from committee.decisions.models import Notice
from committee.decisions.queries import entries_of, public_notices
from core import clock
from core.api import TODAY, CharField, IntegerField, Routes, serializer
from core.forms import day_from
from core.tables import DayFilter
from public.log.queries import notice_checkpoint
from public.parameters import queries
from riskparams.register import tables
from riskparams.register.api import BY_SUBJECT, CHANGE, MARKET, PUBLIC_ENTRY
from riskparams.register.models import Entry

routes = Routes("Public")

NOTICE = serializer(
    "Notice",
    Notice,
    "kind market effective_from published_at head_hash",
    decision="decision__number",
    checkpoint=CharField(
        lambda notice: notice_checkpoint(notice.decision.number),
        "Signed, of the public log.",
        allow_null=True,
    ),
)
CHANGED = serializer("ParameterChange", None, "", PUBLIC_ENTRY, CHANGE)


@routes.rows(
    "public/parameters/", PUBLIC_ENTRY, filters=[tables.MARKET_FILTER], match=BY_SUBJECT, query=TODAY
)
def parameters(request: HttpRequest) -> QuerySet[Entry]:
    """The fundamental and approved parameters in force on a day. Parts that do not apply are null."""
    return queries.published(day_from(request) or clock.today())


@routes.rows(
    "public/parameters/history/",
    CHANGED,
    query={
        "parameter": CharField(help_text="Required."),
        **MARKET,
        "instrument": CharField(),
        "group": CharField(),
        "tenor": IntegerField(),
        "qualifier": CharField(),
    },
)
def history(request: HttpRequest) -> QuerySet[Entry]:
    """Every published value of one parameter for one subject, the latest first."""
    return queries.published_history(tables.key_from(request))


@routes.rows("public/parameters/coming/", CHANGED, filters=[tables.MARKET_FILTER], match=BY_SUBJECT)
def coming(request: HttpRequest) -> QuerySet[Entry]:
    """Decided changes that have not yet taken effect, the soonest first."""
    return queries.coming(clock.today())


@routes.rows(
    "public/notices/",
    NOTICE,
    filters=[tables.MARKET_FILTER, DayFilter("from", "", lookup="published_at__date__gte")],
)
def notices(request: HttpRequest) -> QuerySet[Notice]:
    """Published decisions, the latest first."""
    return public_notices()


@routes.rows("public/notices/<str:number>/values/", CHANGED, match=BY_SUBJECT)
def values(request: HttpRequest, number: str) -> QuerySet[Entry]:
    """The values that a published decision set, each with the one that it `replaces`."""
    notice = get_object_or_404(public_notices(), decision__number=number)
    return entries_of(notice.decision).filter(participant="")


urlpatterns = routes.patterns()
