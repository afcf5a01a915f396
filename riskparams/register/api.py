from datetime import timedelta

from django.db.models import QuerySet
from django.http import HttpRequest

from core import clock
from core.api import TODAY, Day, Flag, Number, Routes, Text, Whole, shape
from core.forms import day_from
from riskparams.catalogue import CATALOGUE, Family, Market, Parameter, Unit
from riskparams.register import queries, tables
from riskparams.register.models import Entry
from riskparams.register.views import CATALOGUE_TABLE

routes = Routes("Register")


VALUE = "A decimal with rates in percent, or yes or no, or a code."
MARKET = {"market": Text(about="By default, the stock market.", choices=Market)}
PUBLIC_KEY = shape(
    "PublicKey",
    Entry,
    "parameter market",
    group=Text(tables.unless_empty("group"), null=True),
    instrument=Text(tables.unless_empty("instrument"), null=True),
    tenor=Whole(tables.unless_empty("tenor"), "Days.", null=True),
    qualifier=Text(tables.unless_empty("qualifier"), null=True),
    unit=Text("definition__unit", choices=Unit),
)
KEY = shape("Key", None, "", PUBLIC_KEY, participant=Text(tables.unless_empty("participant"), null=True))
_TERM = shape(
    "Term",
    Entry,
    "effective_from last_day decision",
    value=Text(tables.unless_empty("value"), f"{VALUE} Null ends an earlier value.", null=True),
)
PUBLIC_ENTRY = shape("Parameter", None, "", PUBLIC_KEY, _TERM)
CHANGE = shape(
    "Change", Entry, "is_fallback recorded_at", replaces=Text(tables.unless_empty("replaces"), null=True)
)
ENTRY = shape("Entry", None, "", KEY, _TERM, CHANGE)
DEFINITION = shape(
    "Definition",
    name=Text(),
    label=Text(),
    symbol=Text(),
    article=Text(),
    unit=Text(choices=Unit),
    family=Text(choices=Family),
    markets=Text(lambda each: sorted(each.markets), many=True),
    scopes=Text(lambda each: sorted(each.scopes), many=True),
    per_tenor=Flag(),
    qualifier=Text(null=True),
    default=Number(about="Illustrative until adopted.", null=True),
    low=Number(null=True),
    high=Number(null=True),
)
BY_SUBJECT = {name: name for name in ("parameter", "instrument", "group")}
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
    query={**TODAY, "known": Day(about="As it was known at the end of this day.")},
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
