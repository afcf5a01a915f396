"""One visit to a site: the four checks of docs/verification.md, in order."""

import csv
from base64 import b64decode
from collections.abc import Sequence
from typing import NamedTuple

from core.i18n import Message, msg
from public.log.formats import ORIGIN
from public.log.notes import BadNote, Checkpoint, Verifier
from public.log.tree import Tree
from public.witness.entries import Entry, Log
from public.witness.following import check_day
from public.witness.memory import Memory
from public.witness.served import check_routes
from public.witness.site import Fault, Site
from riskparams.catalogue import Market

MOST_TRIES = 3
NOT_RECALCULATED = msg(
    "Not recalculated, because they rest on private deals or history: settlement prices, central, repo and "
    "swap rates, curves, fixings, each day's deviations, and the interest-rate risk of futures."
)


class Outcome(NamedTuple):
    memory: Memory
    report: list[Message]


def visit(
    site: Site, memory: Memory | None, key: Verifier | None = None, *, everything: bool = False
) -> Outcome:
    """Raise the first `Fault`. If the site published during the visit, it begins again."""
    for tries_left in reversed(range(MOST_TRIES)):
        note = site.get("/log/checkpoint")
        try:
            return _visit(site, note.decode(), memory, key, everything)
        except Fault:
            if not tries_left or site.get("/log/checkpoint") == note:
                raise
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, csv.Error) as error:
            cause = f"{type(error).__name__}: {error}"[:200]
            raise Fault(
                msg("The site's answers are not in the documented form: %(cause)s", cause=cause)
            ) from error
    raise AssertionError


def _visit(site: Site, note: str, memory: Memory | None, key: Verifier | None, everything: bool) -> Outcome:
    key = key or (memory.key if memory else Verifier.parse(site.text("/log/key")))
    checkpoint = _signed(site, note, key)
    rows = site.rows("log/")[: checkpoint.size]
    leaves = [b64decode(row["leaf"]) for row in rows]
    if [row["index"] for row in rows] != list(range(checkpoint.size)[: len(rows) + 1]) or Tree.of(
        leaves
    ).root != checkpoint.root:
        raise Fault(msg("The log's entries do not give the root that its checkpoint signs."))
    log = Log(site, leaves)
    seen, report = _extends(log, leaves, key, memory) if memory else (len(leaves), [_first_visit(key)])

    entries = _to_check(log, 0 if everything else seen)
    for entry in entries:
        for name in entry.leaf["tables"]:
            log.content(entry, name)
    check_routes(log, entries)
    for day in (each for each in entries if each.kind == "day"):
        report += check_day(log, day).report()
    summary = msg(
        "The log is sound. Entries: %(size)s. Checked against what the site serves: %(count)s.",
        size=checkpoint.size,
        count=len(entries),
    )
    return Outcome(Memory(key, note), [summary, *report, NOT_RECALCULATED])


def _first_visit(key: Verifier) -> Message:
    return msg(
        "This is the first visit, so nothing shows that the past is unchanged. The key is %(key)s.",
        key=str(key),
    )


def _signed(site: Site, note: str, key: Verifier) -> Checkpoint:
    try:
        return Checkpoint.open(note, key)
    except BadNote as error:
        offered = site.text("/log/key").strip()
        if offered == str(key):
            raise Fault(error.message) from None
        raise Fault(
            msg(
                "%(reason)s The site's key is now %(key)s. Read why at %(path)s, confirm the new key with "
                "the clearing centre, and pass it with --key.",
                reason=error.message,
                key=str(Verifier.parse(offered)),
                path=f"{site.url}/log/",
            )
        ) from None


def _extends(log: Log, leaves: Sequence[bytes], key: Verifier, memory: Memory) -> tuple[int, list[Message]]:
    """How many entries are known from before. Only an announced restore, under a new key, may lose any."""
    kept = memory.checkpoint
    if Tree.of(leaves[: kept.size]).root == kept.root:
        return kept.size, []
    origins = log.of(ORIGIN)
    own = next((each.index for each in origins if each.about["key"] == str(memory.key)), -1)
    restores = [each.index for each in origins if each.about["cause"] == "restored" and each.index > own]
    if key.name != kept.origin and restores:
        lost = msg(
            "The log does not extend the one that you saw. It says that it was restored from a copy at "
            "entry %(number)s, and you saw %(size)s entries. The earlier checkpoint stays in your file.",
            number=restores[0],
            size=kept.size,
        )
        return 0, [lost]
    if len(leaves) < kept.size:
        raise Fault(
            msg(
                "The log was cut short. Entries before: %(before)s. Now: %(size)s.",
                before=kept.size,
                size=len(leaves),
            )
        )
    raise Fault(
        msg("The log was rewritten: its first %(size)s entries are not those that you saw.", size=kept.size)
    )


def _to_check(log: Log, seen: int) -> list[Entry]:
    """What is new, the latest of each kind, and the whole of any day that one of them shifts."""
    chosen = {*log.entries[seen:], *log.of("notice")[-1:], *log.of("curves")[-1:]}
    series = [
        log.current(kind) for kind in ("prices", "central-rates", "repo-rates", "swap-rates", "fixings")
    ]
    for current in (*series, *(log.current("day", market=market) for market in Market)):
        chosen.update(list(current.values())[-1:])
    for shift in [each for each in chosen if each.kind == "shift"]:
        (day,) = log.of("day", **{name: shift.about[name] for name in ("market", "date", "version")})
        chosen.add(day)
    chosen.update(shift for day in list(chosen) if day.kind == "day" for shift in log.shifts_of(day))
    return sorted(chosen, key=lambda each: each.index)
