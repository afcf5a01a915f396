"""The proposal that changes bond groups. VM 19.3, RM 14.7-12."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from committee.decisions.models import Notice
from committee.proposals.declaring import ProposalKind
from committee.proposals.models import Proposal
from core.access import Actor
from core.errors import InvalidInput, Refused
from core.i18n import msg
from valuation.bond_groups.models import GroupChange
from valuation.bond_groups.queries import members, membership
from valuation.bond_groups.services import apply_decision
from valuation.bonds.models import BondTerms
from valuation.formulas.grouping import Member, code_fault, group_faults, moved

PARAMETER = "bond_group"


def check_moves(bonds: Mapping[str, Member], before: Mapping[str, str], moves: Mapping[str, str]) -> None:
    """Refuse moves into a group that would break a rule. Taking bonds out of one is always allowed."""
    receiving = set(moves.values()) - {""}
    for fault in filter(None, map(code_fault, sorted(receiving))):
        raise InvalidInput(fault)
    spellings = {group.casefold(): group for group in (*sorted(receiving), *before.values())}
    for group in sorted(receiving - {*spellings.values(), *before.values()}):
        raise InvalidInput(
            msg(
                "There is no group “%(group)s”. Did you mean %(guess)s?",
                group=group,
                guess=spellings[group.casefold()],
            )
        )
    for group, fault in group_faults(bonds, moved(before, moves)).items():
        if group in receiving:
            raise Refused(fault)


def moves_by_day(proposal: Proposal) -> dict[date, dict[str, str]]:
    """The proposal's moves by the day on which they would apply, earliest first."""
    days: dict[date, dict[str, str]] = defaultdict(dict)
    items = proposal.items.kept().filter(parameter=PARAMETER).exclude(proposed=None)
    for code, group, stated in items.values_list("instrument", "proposed", "effective_from"):
        days[proposal.applies_from(stated)][code] = group or ""
    return dict(sorted(days.items()))


def validate(proposal: Proposal) -> None:
    """The groups must be lawful when the moves apply, and after each later change already published."""
    if proposal.items.kept().exclude(last_day=None).exists():
        raise InvalidInput(msg("A bond's group has no last day: it holds until the next decision."))
    bonds = set(BondTerms.objects.values_list("instrument__code", flat=True))
    so_far: dict[str, str] = {}
    for first, moves in moves_by_day(proposal).items():
        for code in sorted(moves.keys() - bonds):
            raise InvalidInput(msg("The terms of the bond %(code)s have not been imported.", code=code))
        so_far |= moves
        later = GroupChange.objects.filter(effective_from__gt=first)
        for day in sorted({first, *later.values_list("effective_from", flat=True).distinct()}):
            replaced = set(later.filter(effective_from__lte=day).values_list("instrument__code", flat=True))
            check_moves(members(day), membership(day), {c: g for c, g in so_far.items() if c not in replaced})


def on_publish(actor: Actor, notice: Notice) -> None:
    for day, moves in moves_by_day(notice.proposal).items():
        apply_decision(actor, moves, day, notice.decision.number)


BOND_GROUPS = ProposalKind(
    "bond_groups",
    msg("Bond groups"),
    [PARAMETER],
    description=msg("Move, merge or split the groups whose spreads price bonds."),
    start="bond_groups:editor",
    validate=validate,
    on_publish=on_publish,
)
