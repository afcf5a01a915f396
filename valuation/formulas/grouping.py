"""The rules of bond groups, and the groups that they suggest. RM 14.7-12.

A membership maps the code of each grouped bond to its group's code, so no bond can be in two groups.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from core.i18n import Message, msg

Membership = Mapping[str, str]
CODE_LENGTH = 40
FAR_FROM_GROUP = 0.02  # a bond's own spread this far from its group's is pointed out


@dataclass(frozen=True, slots=True)
class Member:
    """What the rules need to know of a bond. An issuer or a risk class that is not known is empty."""

    code: str
    issuer: str
    currency: str
    risk_class: str = ""
    maturity: date | None = None
    uses_spread: bool = True  # government classes 2 and 3 do not, and are grouped only on request


@dataclass(frozen=True, slots=True)
class Move:
    """A bond's new group, empty for none, and why."""

    group: str
    reason: Message


def members_by_group(bonds: Mapping[str, Member], membership: Membership) -> dict[str, list[Member]]:
    """Each group's bonds, in order of code. Codes that are not in `bonds` are left out."""
    groups = defaultdict(list)
    for code in sorted(membership.keys() & bonds.keys()):
        groups[membership[code]].append(bonds[code])
    return dict(sorted(groups.items()))


def code_fault(group: str) -> Message | None:
    """Why `group` cannot be a group's code."""
    if re.fullmatch(rf"[^\W_][\w.-]{{0,{CODE_LENGTH - 1}}}", group):
        return None
    return msg(
        "“%(code)s” cannot be a group's code: use up to 40 letters, digits, dots and hyphens.", code=group
    )


def group_fault(group: str, members: Collection[Member]) -> Message | None:
    """The rule that a group breaks: it needs one currency, and one issuer or one risk class. RM 14.8-9."""
    currencies = {member.currency for member in members}
    if len(currencies) > 1:
        return msg(
            "Group %(group)s mixes currencies (%(currencies)s). A group has one currency.",
            group=group,
            currencies=", ".join(sorted(currencies)),
        )
    classes = {member.issuer or member.code: member.risk_class for member in members}
    if len(classes) < 2:
        return None
    if unclassed := sorted(issuer for issuer, risk_class in classes.items() if not risk_class):
        return msg(
            "Group %(group)s mixes issuers, so each needs a risk class. There is none for %(issuers)s.",
            group=group,
            issuers=", ".join(unclassed),
        )
    if len(set(classes.values())) > 1:
        return msg(
            "Group %(group)s mixes risk classes (%(classes)s). A group's issuers share one class.",
            group=group,
            classes=", ".join(f"{issuer}: {risk_class}" for issuer, risk_class in sorted(classes.items())),
        )
    return None


def group_faults(bonds: Mapping[str, Member], membership: Membership) -> dict[str, Message]:
    """Every group that breaks a rule."""
    found = ((g, group_fault(g, members)) for g, members in members_by_group(bonds, membership).items())
    return {group: fault for group, fault in found if fault}


def moved(membership: Membership, moves: Mapping[str, str]) -> dict[str, str]:
    """The membership after the moves; an empty group takes a bond out."""
    return {code: group for code, group in {**membership, **moves}.items() if group}


def joins(bonds: Mapping[str, Member], membership: Membership, new: Iterable[str]) -> dict[str, str]:
    """The group of each new bond whose issuer has one in its currency. RM 14.11.

    Where the issuer has several, it is the group of the issuer's bond that matures nearest to the new one.
    """
    siblings = defaultdict(list)
    for code in sorted(membership.keys() & bonds.keys()):
        if bonds[code].issuer:
            siblings[bonds[code].issuer, bonds[code].currency, bonds[code].uses_spread].append(bonds[code])
    found = {}
    for bond in (bonds[code] for code in new):
        if others := siblings.get((bond.issuer, bond.currency, bond.uses_spread)):
            gaps = [abs((other.maturity or date.max) - (bond.maturity or date.max)) for other in others]
            found[bond.code] = membership[others[gaps.index(min(gaps))].code]
    return found


def suggest(
    bonds: Mapping[str, Member],
    membership: Membership,
    observed: Collection[str],
    taken: Collection[str] = (),
) -> dict[str, Move]:
    """The moves that leave every bond in a lawful group, disturbing no group that works.

    Bonds leave a group whose rules they break. A bond with no group joins its issuer's, or starts it. Then a
    group with no `observed` bond joins the best observed group of its risk class and currency.
    A new group's code is none of those in `taken`.
    """
    misfits = _misfits(bonds, membership)
    groups = {code: group for code, group in membership.items() if code in bonds and code not in misfits}
    loose = sorted(
        code for code in bonds.keys() - groups.keys() if bonds[code].uses_spread or code in misfits
    )
    groups |= joins(bonds, groups, loose)
    used, started = {*taken, *membership.values()}, dict[tuple[str, str], str]()
    for bond in (bonds[code] for code in loose if code not in groups):
        owner = bond.issuer or bond.code, bond.currency
        if owner not in started:
            started[owner] = _fresh_code(*owner, used)
            used.add(started[owner])
        groups[bond.code] = started[owner]
    own = msg("It belongs with its issuer's bonds in its currency.")
    moves = {code: Move(groups[code], misfits.get(code, own)) for code in loose}
    moves |= _pooled(members_by_group(bonds, groups), set(observed))
    return {code: move for code, move in moves.items() if move.group != membership.get(code)}


def _misfits(bonds: Mapping[str, Member], membership: Membership) -> dict[str, Message]:
    """In each group that breaks a rule, the bonds outside its largest lawful part."""
    misfits: dict[str, Message] = {}
    for group, members in members_by_group(bonds, membership).items():
        if fault := group_fault(group, members):
            parts = [(m.currency, m.risk_class, "" if m.risk_class else m.issuer or m.code) for m in members]
            [(largest, _)] = Counter(parts).most_common(1)
            misfits |= {m.code: fault for m, part in zip(members, parts, strict=True) if part != largest}
    return misfits


def _pooled(groups: Mapping[str, list[Member]], observed: set[str]) -> dict[str, Move]:
    counts = {
        group: sum(m.uses_spread and m.code in observed for m in members) for group, members in groups.items()
    }
    hosts: dict[tuple[str, str], str] = {}
    for group in sorted(groups, key=lambda group: -counts[group]):
        first = groups[group][0]
        if counts[group] and first.risk_class:
            hosts.setdefault((first.risk_class, first.currency), group)
    reason = msg("Its own group has no observed spread, so it joins one of the same risk class that has.")
    return {
        member.code: Move(hosts[member.risk_class, member.currency], reason)
        for group, members in groups.items()
        for member in members
        if member.uses_spread and not counts[group] and (member.risk_class, member.currency) in hosts
    }


def _fresh_code(issuer: str, currency: str, used: Collection[str]) -> str:
    name = re.sub(r"[\W_]+", "-", issuer).strip("-")[: CODE_LENGTH - 8] or "GROUP"
    code, number = f"{name}-{currency}", 1
    while code in used:
        number += 1
        code = f"{name}-{currency}-{number}"
    return code
