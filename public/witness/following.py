"""The fourth check: a day's figures follow from its public inputs and the parameters in force."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core import editions
from core.i18n import Message, msg
from public.witness.entries import TOO_NEW, Entry, Log
from public.witness.rows import KEYS, Keyed, Mismatch, file_of, first_mismatch, keyed
from public.witness.site import Fault
from public.workings import markets
from public.workings.inputs import MARGIN, RATES, PublicInputs
from riskparams.catalogue import Market
from riskparams.formulas.step_rule import CARRIED
from riskparams.register.snapshot import Snapshot

MOST_NAMED = 10


@dataclass
class Recalculation:
    """What was recalculated for one version of a market's day."""

    day: Entry
    counts: Counter[str] = field(default_factory=Counter)
    restarted: list[str] = field(default_factory=list)
    """The instruments whose state of the day before is not what the log's previous day left."""

    def report(self) -> list[Message]:
        lines = [
            msg(
                "Recalculated %(entry)s. Margin rates: %(margins)s. Ranges: %(ranges)s. "
                "Corridors: %(corridors)s. Shifts: %(shifts)s.",
                entry=self.day.label,
                **{name: self.counts[name] for name in ("margins", "ranges", "corridors", "shifts")},
            )
        ]
        if self.restarted:
            lines.append(
                msg(
                    "Series that do not go on from the log's previous day, so that their earlier volatility "
                    "and preliminary rate are taken as given: %(count)s (%(codes)s).",
                    count=len(self.restarted),
                    codes=", ".join(self.restarted[:MOST_NAMED]) + "…" * (len(self.restarted) > MOST_NAMED),
                )
            )
        return lines


def check_day(log: Log, day: Entry) -> Recalculation:
    """The morning, and then each shift on top of the recalculated morning."""
    shifts = log.shifts_of(day)
    if any(each.about["edition"] > editions.newest() for each in (day, *shifts)):
        raise Fault(TOO_NEW)
    given, values = log.inputs(day), log.parameters(day)
    found = markets.recalculate(given, values, day.about["edition"])
    tables = {name: keyed(log.rows(day, file_of(name)), key) for name, key in KEYS.items()}
    for name, rows in tables.items():
        _require(day, first_mismatch(keyed(markets.as_rows(found.results, name), KEYS[name]), rows))
    for code, column in markets.astray(given, found):
        raise Fault(
            msg(
                "In %(entry)s, %(place)s does not follow from the day before.",
                entry=day.label,
                place=f"{code} {column}",
            )
        )

    done = Recalculation(day, restarted=_restarted(log, day, given))
    done.counts.update(
        "corridors" if row["kind"] in ("price", "repo", "swap") else "ranges"
        for row in tables["bounds"].values()
    )
    done.counts.update(
        margins=sum(bool(row["margin_rate"]) for row in tables["figures"].values()), shifts=len(shifts)
    )
    for shift in shifts:
        _check_shift(log, shift, tables, found.results, values)
    return done


def _require(entry: Entry, mismatch: Mismatch | None) -> None:
    if mismatch:
        raise Fault(
            msg(
                "In %(entry)s, %(place)s is %(found)s, but its inputs and parameters give %(expected)s.",
                entry=entry.label,
                **mismatch._asdict(),
            )
        )


def _check_shift(
    log: Log, shift: Entry, tables: dict[str, Keyed], morning: Mapping[str, Any], values: Snapshot
) -> None:
    family = markets.shifted(values.market, morning, shift.about, log.present)
    name = "futures_shift_size" if values.market == Market.DERIVATIVES else "shift_size"
    for code, size in family.sizes.items():
        group = morning["morning"]["securities"].at[code, "group"] if values.market == Market.STOCK else ""
        if size != (approved := values.number(name, instrument=code, group=group)):
            _require(shift, Mismatch(f"{code} {name}", repr(approved), repr(size)))
    for table in ("figures", "terms", "bounds"):
        moved = keyed(log.rows(shift, file_of(table)), KEYS[table])
        tables[table] |= moved
        expected = keyed(markets.as_rows(family.frames, table), KEYS[table])
        standing = {key: tables[table][key] for key in {**expected, **moved} if key in tables[table]}
        _require(shift, first_mismatch(expected, standing))


def _restarted(log: Log, day: Entry, given: PublicInputs) -> list[str]:
    """A restart by decision, a gap, or a day that was corrected afterwards all show here."""
    earlier = [
        each
        for each in log.of("day", market=day.about["market"])
        if each.index < day.index and each.about["date"] < day.about["date"]
    ]
    last = max(earlier, key=lambda each: (each.about["date"], each.about["version"]), default=None)
    before = log.inputs(last) if last else PublicInputs({})
    place = {code: at for at, code in enumerate(before.codes)}
    positions, broken = [place.get(code, -1) for code in given.codes], np.zeros(len(given.codes), bool)
    for name in (f"{series}.{part}" for series in (MARGIN, RATES) for part in CARRIED):
        if (stated := given.columns.get(f"{name}_before")) is not None:
            unknown = np.full((*stated.shape[:-1], 1), np.nan)
            left = np.concatenate([before.columns.get(name, unknown), unknown], axis=-1)[..., positions]
            broken |= np.atleast_2d(~np.isclose(stated, left, rtol=1e-12, atol=0, equal_nan=True)).any(axis=0)
    return [code for code, is_broken in zip(given.codes, broken, strict=True) if is_broken]
