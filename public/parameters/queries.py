"""The part of the register that the public may see: never a participant's own values."""

from datetime import date

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, When
from django.db.models.functions import Abs, NullIf

from core.fields import as_number
from core.tables import containing
from marketdata.instruments.models import Instrument
from riskparams.catalogue import CATALOGUE, Family, Market
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED, Entry
from riskparams.register.queries import history, in_force

FAMILIES = (Family.FUNDAMENTAL, Family.APPROVED)
_SET_ELSEWHERE = [name for name, each in CATALOGUE.items() if each.family not in FAMILIES]


def published(day: date) -> QuerySet[Entry]:
    """Fundamental and approved parameters. Prices and rates that the Committee set have their own pages."""
    return listed(in_force(day))


def listed(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    """Those of `entries` that the pages of parameters may show."""
    return entries.filter(participant="").exclude(parameter__in=_SET_ELSEWHERE)


def coming(day: date) -> QuerySet[Entry]:
    """Decided values that take effect after `day`, the soonest first, less those decided again since."""
    later = Entry.objects.filter(participant="", effective_from__gt=day)
    same = {name: OuterRef(name) for name in (*Key._fields, "effective_from")}
    outlasting = Q(last_day=None) | Q(last_day__gte=OuterRef("last_day"))
    replaced = Exists(later.filter(outlasting, pk__gt=OuterRef("pk"), **same))
    return later.filter(~replaced).exclude(value=F("replaces")).order_by("effective_from", "pk")


def changed(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    """Those that differ from the value that they replace, the largest move first."""
    numeric = [name for name, each in CATALOGUE.items() if each.is_numeric]
    measurable = Q(parameter__in=numeric) & ~Q(value=LIFTED) & ~Q(replaces="")
    move = Case(When(measurable, then=Abs(as_number("value") / NullIf(as_number("replaces"), 0.0) - 1)))
    differing = entries.filter(is_fallback=False).exclude(value=F("replaces"))
    return differing.alias(move=move).order_by(F("move").desc(nulls_last=True), "pk")


def published_history(key: Key) -> QuerySet[Entry]:
    return history(key._replace(participant=""))


def instrument_entries() -> QuerySet[Entry]:
    """Every published parameter of a single instrument, past and to come."""
    entries = Entry.objects.filter(market__in=list(Market), participant="").exclude(instrument="")
    return entries.exclude(parameter__in=_SET_ELSEWHERE).order_by("-effective_from", "-pk")


def searched(entries: QuerySet[Entry], word: str) -> QuerySet[Entry]:
    """Entries whose instrument has `word` in its code, ISIN or name, or whose group or parameter has it."""
    instruments = Instrument.objects.filter(containing(word, "isin", "name")).values("code")
    return entries.filter(
        containing(word, "instrument", "group", "parameter") | Q(instrument__in=instruments)
    )
