"""The decisions that a proposal ends, and those that will end it."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from committee.proposals.carrying import chosen_items
from committee.proposals.entries import Layer, prevailing
from core.i18n import Message, msg
from riskparams.catalogue import CATALOGUE
from riskparams.register.keys import Key
from riskparams.register.wording import named, worded

_DAY = timedelta(days=1)


class Meeting(NamedTuple):
    """One value of the proposal against another decision's."""

    key: Key
    said: Message


def meetings(market: str, layers: dict[Key, list[Layer]]) -> tuple[list[Meeting], list[Message]]:
    """What a member must know value by value, and then how many ordinary values of each decision give way."""
    chosen, replaced = chosen_items(market), Counter[str]()
    found = []
    for key, all_layers in layers.items():
        others = [each for each in all_layers if each.decision]
        own = all_layers[len(others) :]
        first = min(each.effective_from for each in own)
        mine, before = prevailing(own, first), prevailing(others, first)
        assert mine is not None
        if before and before.value:
            if before.last_day or (not before.is_fallback and (before.decision, key) in chosen):
                found += [Meeting(key, said) for said in _ending(key, before, mine, all_layers)]
            else:
                replaced[before.decision] += 1
        found += [Meeting(key, said) for said in _ended(key, first, own, all_layers)]
    ordinary = [
        msg("Values of decision %(number)s that it replaces: %(count)s.", number=number, count=count)
        for number, count in sorted(replaced.items())
    ]
    return found, ordinary


def _about(key: Key, other: Layer) -> dict[str, object]:
    return {
        "key": named(key),
        "other": worded(CATALOGUE[key.parameter], other.value),
        "number": other.decision,
    }


def _ending(key: Key, before: Layer, mine: Layer, layers: list[Layer]) -> Iterator[Message]:
    """What becomes of a running override."""
    facts = _about(key, before)
    resumes = (
        mine.last_day and mine.last_day < date.max and prevailing(layers, mine.last_day + _DAY) is before
    )
    if before.value == mine.value and (
        resumes or (mine.last_day or date.max) >= (before.last_day or date.max)
    ):
        return
    if resumes:
        yield msg(
            "%(key)s: it suspends the %(other)s of decision %(number)s, which returns after %(day)s.",
            **facts,
            day=mine.last_day,
        )
    elif before.last_day:
        yield msg(
            "%(key)s: it ends the override of %(other)s in decision %(number)s, "
            "which was to run until %(day)s.",
            **facts,
            day=before.last_day,
        )
    else:
        yield msg(
            "%(key)s: it ends the override of %(other)s in decision %(number)s, which had no last day.",
            **facts,
        )


def _ended(key: Key, first: date, own: list[Layer], layers: list[Layer]) -> Iterator[Message]:
    """Each later decision that would take over from the proposal's value."""
    for day in sorted(
        {each.effective_from for each in layers if each.decision and each.effective_from > first}
    ):
        was, later = prevailing(layers, day - _DAY), prevailing(layers, day)
        if not (was and later and later.decision and not was.decision and prevailing(own, day)):
            continue
        if (later.value, later.last_day) == (was.value, was.last_day):
            continue
        after = later.last_day and later.last_day < date.max and prevailing(layers, later.last_day + _DAY)
        if after and not after.decision:
            yield msg(
                "%(key)s: decision %(number)s puts %(other)s in its place from %(day)s to %(last)s.",
                **_about(key, later),
                day=day,
                last=later.last_day,
            )
        else:
            yield msg(
                "%(key)s: it lasts only until %(last)s, "
                "because decision %(number)s sets %(other)s from %(day)s.",
                **_about(key, later),
                day=day,
                last=day - _DAY,
            )
