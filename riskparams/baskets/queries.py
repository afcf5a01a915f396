"""What the repo baskets hold."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from riskparams.baskets.models import BasketChange


def holdings(day: date) -> QuerySet[BasketChange]:
    """For each security in a basket on `day`, the change that put it there."""
    known = BasketChange.objects.filter(effective_from__lte=day)
    later = known.filter(
        basket=OuterRef("basket"),
        instrument=OuterRef("instrument"),
        effective_from__gt=OuterRef("effective_from"),
    )
    return known.filter(~Exists(later), included=True).order_by("basket__code", "instrument__code")


def members(day: date) -> dict[str, list[str]]:
    """The codes in each basket that holds any on `day`."""
    found: dict[str, list[str]] = {}
    for basket, code in sorted(holdings(day).values_list("basket__code", "instrument__code")):
        found.setdefault(basket, []).append(code)
    return found
