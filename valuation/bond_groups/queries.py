"""Which bonds are in which group on a day."""

from datetime import date

from core.i18n import Message
from marketdata.instruments.queries import risk_class_on
from valuation.bond_groups.models import GroupChange
from valuation.bonds.queries import outstanding_bonds
from valuation.formulas.bond_terms import GovernmentClass
from valuation.formulas.grouping import Member, group_faults

_WITHOUT_SPREAD = (GovernmentClass.TENGE_FIXED, GovernmentClass.TENGE_INFLATION)


def last_groups(day: date) -> dict[str, str]:
    """The group, or "" for none, of every bond that has had a change by `day`."""
    changes = GroupChange.objects.filter(effective_from__lte=day).order_by("effective_from", "pk")
    return dict(changes.values_list("instrument__code", "group"))


def membership(day: date) -> dict[str, str]:
    """The group of each grouped bond on `day`, by the bond's code. One query."""
    return {code: group for code, group in sorted(last_groups(day).items()) if group}


def group_codes() -> list[str]:
    """Every group that has ever had a bond."""
    return sorted(GroupChange.objects.exclude(group="").values_list("group", flat=True).distinct())


def members(day: date) -> dict[str, Member]:
    """The bonds that can be in a group on `day`, with their issuers' risk classes then."""
    bonds = outstanding_bonds(day).annotate(risk_class=risk_class_on(day, "instrument__issuer"))
    rows = bonds.values_list(
        "instrument__code",
        "instrument__issuer__code",
        "instrument__currency",
        "risk_class",
        "maturity",
        "government_class",
    )
    return {
        code: Member(
            code, issuer or "", currency, risk_class or "", maturity, government not in _WITHOUT_SPREAD
        )
        for code, issuer, currency, risk_class, maturity, government in sorted(rows, key=lambda row: row[0])
    }


def flagged_groups(day: date) -> dict[str, Message]:
    """Groups that break a rule on `day`, as a mixed one does once an issuer's class changes. RM 14.10."""
    return group_faults(members(day), membership(day))
