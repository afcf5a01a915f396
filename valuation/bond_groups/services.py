"""The two ways that membership changes: by a published decision, and by itself."""

from collections.abc import Mapping
from datetime import date

from django.db.models import Max, QuerySet

from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission
from core.bulk import insert_rows
from marketdata.instruments.models import Instrument, Kind
from marketdata.instruments.queries import ids_by_code
from valuation.bond_groups.events import GROUPS_DECIDED, GROUPS_KEPT_UP
from valuation.bond_groups.models import Cause, GroupChange
from valuation.bond_groups.queries import last_groups, members, membership
from valuation.formulas.grouping import joins, moved


@action(Permission.PUBLISH, recorded_as="valuation.groups.apply_decision")
def apply_decision(actor: Actor, moves: Mapping[str, str], day: date, decision: str) -> None:
    """Put each bond into its group, or into none for "", as a decision being published says. VM 19.3."""
    before = membership(day)
    rows = _write({code: (group, Cause.DECISION) for code, group in moves.items()}, day, decision)
    record(
        actor,
        GROUPS_DECIDED,
        subject=f"decision {decision}",
        before={code: before.get(code, "") for code in moves},
        after=dict(moves),
        params={"decision": decision, "day": day, "count": len(moves)},
        seals=rows,
    )


@action(Permission.RUN_CALCULATIONS, recorded_as="valuation.groups.keep_up")
def keep_up(actor: Actor, day: date) -> dict[str, str]:
    """Make the changes that need no decision, and return them. RM 14.11-12.

    A bond that has never had a group joins its issuer's in its currency; one that the Committee took out
    stays out. A redeemed or delisted bond leaves. Doing it twice changes nothing.
    """
    ever, bonds = last_groups(day), members(day)
    grouped = moved({}, ever)
    every_bond = Instrument.objects.filter(kind=Kind.BOND)
    ended = {
        **dict.fromkeys(
            every_bond.filter(delisted_on__lte=day).values_list("code", flat=True), Cause.DELISTED
        ),
        **dict.fromkeys(
            every_bond.filter(bond__maturity__lte=day).values_list("code", flat=True), Cause.REDEEMED
        ),
    }
    left = {code: ("", cause) for code, cause in ended.items() if code in grouped}
    joined = joins(bonds, grouped, sorted(bonds.keys() - ever.keys()))
    changes = {**left, **{code: (group, Cause.NEW_BOND) for code, group in joined.items()}}
    after = {code: group for code, (group, _) in changes.items()}
    if changes:
        record(
            actor,
            GROUPS_KEPT_UP,
            subject=f"bond groups {day}",
            before={code: grouped.get(code, "") for code in changes},
            after=after,
            params={"day": day, "joined": len(joined), "left": len(left)},
            seals=_write(changes, day),
        )
    return after


def _write(changes: Mapping[str, tuple[str, Cause]], day: date, decision: str = "") -> QuerySet[GroupChange]:
    ids, now = ids_by_code([Kind.BOND]), clock.now()
    last = GroupChange.objects.aggregate(last=Max("pk", default=0))["last"]
    insert_rows(
        GroupChange,
        ["instrument", "group", "cause", "effective_from", "decision", "recorded_at"],
        [
            (ids[code], group, cause.value, day, decision, now)
            for code, (group, cause) in sorted(changes.items())
        ],
    )
    return GroupChange.objects.filter(pk__gt=last)
