from datetime import timedelta

from django.db.models import QuerySet
from django.http import HttpRequest

from core import clock
from core.api import TODAY, BooleanField, CharField, DateField, DecimalField, IntegerField, Routes, serializer
from core.forms import day_from
from riskparams.catalogue import CATALOGUE, Family, Market, Parameter, Unit
from riskparams.register import queries, tables
from riskparams.register.models import Entry
from riskparams.register.views import CATALOGUE_TABLE

routes = Routes("Register")


VALUE = "A decimal with rates in percent, or yes or no, or a code."
MARKET = {"market": CharField(help_text="By default, the stock market.", choices=Market)}
PUBLIC_KEY = serializer(
    "PublicKey",
    Entry,
    "parameter market",
    group=CharField(tables.unless_empty("group"), allow_null=True),
    instrument=CharField(tables.unless_empty("instrument"), allow_null=True),
    tenor=IntegerField(tables.unless_empty("tenor"), "Days.", allow_null=True),
    qualifier=CharField(tables.unless_empty("qualifier"), allow_null=True),
    unit=CharField("definition__unit", choices=Unit),
)
KEY = serializer(
    "Key", None, "", PUBLIC_KEY, participant=CharField(tables.unless_empty("participant"), allow_null=True)
)
_TERM = serializer(
    "Term",
    Entry,
    "effective_from last_day decision",
    value=CharField(tables.unless_empty("current"), f"{VALUE} Null ends an earlier value.", allow_null=True),
)
PUBLIC_ENTRY = serializer("Parameter", None, "", PUBLIC_KEY, _TERM)
CHANGE = serializer(
    "Change",
    Entry,
    "is_fallback recorded_at",
    replaces=CharField(tables.unless_empty("replaces"), allow_null=True),
)
ENTRY = serializer("Entry", None, "", KEY, _TERM, CHANGE)
DEFINITION = serializer(
    "Definition",
    name=CharField(),
    label=CharField(),
    symbol=CharField(),
    article=CharField(),
    unit=CharField(choices=Unit),
    family=CharField(choices=Family),
    markets=CharField(lambda each: sorted(each.markets), many=True),
    scopes=CharField(lambda each: sorted(each.scopes), many=True),
    per_tenor=BooleanField(),
    qualifier=CharField(allow_null=True),
    default=DecimalField(help_text="Illustrative until adopted.", allow_null=True),
    low=DecimalField(allow_null=True),
    high=DecimalField(allow_null=True),
)
BY_SUBJECT = {"parameter": "parameter", "instrument": "instrument__or_present", "group": "group"}
BY_KEY = BY_SUBJECT | {"participant": "participant"}


@routes.rows("catalogue/", DEFINITION, table=CATALOGUE_TABLE)
def catalogue(request: HttpRequest) -> list[Parameter]:
    """Every parameter's definition."""
    return list(CATALOGUE.values())


@routes.rows(
    "register/",
    ENTRY,
    filters=[tables.MARKET_FILTER, tables.family_filter(Family)],
    match=BY_KEY,
    query={**TODAY, "known": DateField(help_text="As it was known at the end of this day.")},
)
def in_force(request: HttpRequest) -> QuerySet[Entry]:
    """The values in force on a day."""
    known = day_from(request, "known")
    known_at = clock.at(known + timedelta(days=1)) - timedelta(microseconds=1) if known else None
    return queries.in_force(day_from(request) or clock.today(), known_at)


@routes.rows(
    "register/history/", ENTRY, filters=[tables.MARKET_FILTER], match=BY_KEY | {"decision": "decision"}
)
def history(request: HttpRequest) -> QuerySet[Entry]:
    """Every value ever published, the latest first."""
    return Entry.objects.order_by("-effective_from", "-pk")


@routes.rows("register/defaults/", DEFINITION, query=MARKET)
def defaults(request: HttpRequest) -> list[Parameter]:
    """The parameters for which a market still has only the illustrative default."""
    return queries.unadopted(queries.snapshot(tables.market_from(request), clock.today(), instruments=()))


urlpatterns = routes.patterns()
