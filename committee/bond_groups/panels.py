"""Bond groups on other pages: a proposal's price effect, a bond's groups, and flags on the home page."""

from dataclasses import replace

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from committee.bond_groups import tables
from committee.bond_groups.effect import price_effect
from committee.bond_groups.kinds import BOND_GROUPS, moves_by_day
from committee.bond_groups.queries import grouping_on
from committee.proposals.models import OPEN, Proposal
from core import clock
from core.access import Permission, request_permissions
from core.i18n import msg
from core.panels import panel
from marketdata.instruments.models import Instrument
from valuation.bond_groups.queries import flagged_groups
from valuation.formulas.grouping import Move
from valuation.prices.queries import valuation_on


@panel("proposal", order=20)
def effect(request: HttpRequest, proposal: Proposal) -> SafeString | None:
    if (
        proposal.kind != BOND_GROUPS.name
        or proposal.state not in OPEN
        or not (days := moves_by_day(proposal))
    ):
        return None
    reason, run = msg("Moved by this proposal."), valuation_on()
    moves = {code: Move(group, reason) for each in days.values() for code, group in each.items()}
    table = tables.EFFECT.bind(request, price_effect(grouping_on(max(days), moves), run))
    return render_to_string(
        "committee/bond_groups/effect.html", {"effect": table, "run": run, "heading": True}, request
    )


@panel("bond")
def groups_of_bond(request: HttpRequest, instrument: Instrument) -> SafeString:
    columns = [column for column in tables.CHANGES.columns if column.name != "instrument"]
    changes = instrument.group_changes.order_by("-effective_from", "-pk")
    table = replace(
        tables.CHANGES,
        columns=columns,
        search=(),
        filters=(),
        empty=msg("The bond has never been in a group."),
    )
    return render_to_string(
        "committee/bond_groups/of_bond.html", {"table": table.bind(request, changes)}, request
    )


@panel("home", order=45)
def flags(request: HttpRequest, subject: object) -> SafeString | None:
    if Permission.READ not in request_permissions(request) or not (flagged := flagged_groups(clock.today())):
        return None
    return render_to_string("committee/bond_groups/flags.html", {"flagged": flagged}, request)
