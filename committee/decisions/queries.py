from collections.abc import Sequence
from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet

from committee.decisions.models import Decision, Notice
from committee.proposals.models import Item
from core.tables import containing
from riskparams.register.models import Entry


def decisions() -> QuerySet[Decision]:
    return Decision.objects.select_related("proposal", "notice").order_by("-pk")


def mentioning(found: QuerySet[Decision], word: str) -> QuerySet[Decision]:
    """Those with `word` in their number, title or grounds, or in an item's subject or reason."""
    in_item = containing(word, "instrument", "group", "participant", "parameter", "reason")
    items = Item.objects.filter(in_item, proposal=OuterRef("proposal"))
    return found.filter(containing(word, "number", "proposal__title", "proposal__summary") | Q(Exists(items)))


def public_notices() -> QuerySet[Notice]:
    return Notice.objects.filter(is_public=True).select_related("decision").order_by("-pk")


def entries_of(decision: Decision) -> QuerySet[Entry]:
    """What a decision put in the register; nothing until it is published."""
    return Entry.objects.filter(decision=decision.number, carried_from=None).order_by("pk")


def succession(entries: Sequence[Entry]) -> list[tuple[date, Entry | None]]:
    """Each day on which the entry in force may change, with that entry. Give one key's, the newest first."""
    ends = {
        entry.last_day + timedelta(days=1)
        for entry in entries
        if entry.last_day and entry.last_day < date.max
    }
    return [
        (day, next((each for each in entries if each.effective_from <= day <= (each.last_day or day)), None))
        for day in sorted({entry.effective_from for entry in entries} | ends)
    ]
