"""Instruments described by a file, for every kind of file that can bring new ones."""

from collections.abc import Collection
from datetime import date
from typing import Any

import pandas as pd

from core import clock
from core.display import native
from core.i18n import msg
from marketdata.importing.declaring import Rows
from marketdata.instruments.models import (
    BEGINNING,
    SECURITIES,
    STOCK_MARKET,
    TENGE,
    Instrument,
    Issuer,
    Kind,
    TPlusChange,
)
from marketdata.instruments.queries import former_codes, t_plus_history
from marketdata.instruments.rules import UNDERLYING_KINDS, Rules, is_isin
from marketdata.reading import Findings, Problem
from marketdata.reading.problems import listed, shown

_CHECKED = ("code", "kind", "currency", "underlying", "listed_on", "delisted_on")


def instrument_rows(
    frame: pd.DataFrame, findings: Findings, kept: Collection[str] = (), *, secondary: bool = False
) -> list[Rows]:
    """The rows for the frame's instruments, their new issuers and their changes of the T+ list.

    The frame has `instrument`, `kind` and `currency`, and any other columns of the `instruments` file.
    `kept` names those that the file lacks.
    """
    frame = _checked(
        with_present_codes(frame, findings).rename(columns={"instrument": "code"}), findings, kept
    )
    _note_shared_isins(frame, findings)
    rows = []
    if "issuer" in frame:
        issuers = frame[["issuer"]].dropna().drop_duplicates().rename(columns={"issuer": "code"})
        rows.append(Rows(Issuer, issuers, ["code"], secondary=True))
    # An underlying must be written before what rests on it: a currency, its cross pair, the pair's TOM.
    depth = frame["kind"].isin(UNDERLYING_KINDS) * 2 - (frame["kind"] == Kind.CROSS_PAIR)
    kept = set(kept) - {"underlying"}
    rows += [
        Rows(Instrument, part, ["code"], kept=kept, day="delisted_on", secondary=secondary)
        for _, part in frame.groupby(depth)
    ]
    changes = _t_plus_changes(frame, findings)
    return [*rows, Rows(TPlusChange, changes, ["instrument", "effective_from"], secondary=True)]


def with_present_codes(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A former code describes the renamed security, and adds no new one."""
    former = former_codes()
    if not former:
        return frame
    present = frame.assign(
        **{name: frame[name].replace(former) for name in ("instrument", "underlying") if name in frame}
    )
    if found := [f"{code} → {former[code]}" for code in frame["instrument"] if code in former]:
        findings.note(msg("Instruments found by a former code: %(codes)s.", codes=listed(found)))
    again = present["instrument"].duplicated()
    findings.reject(frame[again], "instrument", msg("The file has this security under two of its codes."))
    return present[~again]


def _note_shared_isins(frame: pd.DataFrame, findings: Findings) -> None:
    """A new code with a known ISIN may be a second listing, but is more often a new ticker."""
    if "isin" not in frame:
        return
    stored = dict(Instrument.objects.values_list("code", "isin"))
    owners = {isin: code for code, isin in stored.items() if isin}
    new = frame[~frame["code"].isin(list(stored)) & frame["isin"].isin(list(owners))]
    if pairs := [f"{owners[isin]} → {code}" for code, isin in zip(new["code"], new["isin"], strict=True)]:
        findings.note(
            msg(
                "New codes with the ISIN of a known security: %(codes)s. They start with no history. If a "
                "ticker has changed, rename the security instead.",
                codes=listed(pairs, 5),
            )
        )


def _checked(frame: pd.DataFrame, findings: Findings, kept: Collection[str]) -> pd.DataFrame:
    """The frame with currencies and underlyings settled. Each row is checked as it would be stored."""
    rules = Rules()
    rules.expect(dict(zip(frame["code"], frame["kind"], strict=True)))
    paths = ["underlying__code" if name == "underlying" else name for name in _CHECKED]
    stored = {row[0]: dict(zip(_CHECKED, row, strict=True)) for row in Instrument.objects.values_list(*paths)}
    given = [name for name in _CHECKED if name in frame]
    settled: list[dict[str, Any]] = []
    for row, *cells in frame[given].itertuples(name=None):
        values = dict(zip(given, map(native, cells), strict=True))
        values |= {
            name: value
            for name, value in stored.get(values["code"], {}).items()
            if name in kept or name not in given
        }
        values["currency"] = (values["currency"] or TENGE).upper()
        if values["kind"] == Kind.CURRENCY and values["currency"] == values["code"]:
            values["currency"] = TENGE
        values["underlying"] = values.get("underlying") or rules.implied_underlying(
            values["code"], values["kind"]
        )
        for name, message in rules.faults(values):
            column = "instrument" if name == "code" else name
            findings.add(Problem(row, findings.headers.get(column, column), shown(values.get(name)), message))
        settled.append(values)
    frame = frame.assign(
        **{name: [values[name] for values in settled] for name in ("currency", "underlying")}
    )
    if "isin" in frame:
        frame["isin"] = frame["isin"].map(str.upper, na_action="ignore")
        if odd := [isin for isin in frame["isin"].dropna() if not is_isin(isin)]:
            findings.note(msg("ISINs with a wrong form or check digit: %(codes)s.", codes=listed(odd, 5)))
    return frame


def _t_plus_changes(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Without a date, an instrument's first answer has always held, and a later one holds from today."""
    history, today = t_plus_history(), clock.today()
    on_record = set(history["instrument"])
    past = history[history["effective_from"] <= pd.Timestamp(today)]
    standing = dict(zip(past["instrument"], past["t_plus"], strict=True))
    changes: dict[int, tuple[str, date, bool]] = {}
    unanswered = []
    answers = frame.reindex(columns=["code", "kind", "t_plus", "t_plus_from"])
    for row, code, kind, member, since in answers.itertuples(name=None):
        if pd.isna(member) or kind not in STOCK_MARKET:
            unanswered += [code] * (kind in SECURITIES and code not in on_record)
        elif pd.notna(since):
            changes[row] = code, since.date(), bool(member)
        elif code not in on_record:
            changes[row] = code, BEGINNING, bool(member)
        elif standing.get(code, False) != member:
            changes[row] = code, today, bool(member)
    if unanswered:
        findings.note(
            msg(
                "Securities with nothing under t_plus stay outside the T+ list, so they need full cover: "
                "%(count)s (%(codes)s).",
                count=len(unanswered),
                codes=listed(unanswered, 5),
            )
        )
    return pd.DataFrame(list(changes.values()), list(changes), ["instrument", "effective_from", "t_plus"])
