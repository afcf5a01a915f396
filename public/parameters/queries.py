"""The part of the register that the public may see: never a participant's own values."""

from datetime import date

from django.db.models import Q, QuerySet

from core.tables import containing
from marketdata.instruments.models import Instrument
from riskparams.catalogue import CATALOGUE, Family, Market
from riskparams.register.keys import Key
from riskparams.register.models import Entry
from riskparams.register.queries import history, in_force

FAMILIES = (Family.FUNDAMENTAL, Family.APPROVED)
_SET_ELSEWHERE = [name for name, each in CATALOGUE.items() if each.family not in FAMILIES]


def published(day: date) -> QuerySet[Entry]:
    """Fundamental and approved parameters. Prices and rates that the Committee set have their own pages."""
    return in_force(day).filter(participant="").exclude(parameter__in=_SET_ELSEWHERE)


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
