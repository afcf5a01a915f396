"""Rows that share a key: equal ones are read once, and different ones are a conflict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.i18n import msg
from marketdata.reading.problems import Findings, Problem, shown


def without_duplicates(
    frame: pd.DataFrame, key: Sequence[str], keep: str, findings: Findings
) -> pd.DataFrame:
    """`frame` with one row for each key. `keep` is "first", "last", or "" to refuse conflicts."""
    if not key or frame.empty:
        return frame
    key = list(key)
    shared = frame.duplicated(key, keep=False).to_numpy()
    if not shared.any():
        return frame
    twins = frame[shared]
    distinct = twins[~twins.duplicated()]
    if repeats := len(twins) - len(distinct):
        findings.note(msg("Repeated rows, read once: %(count)s.", count=repeats))
    conflicts = int(distinct.duplicated(key).sum())
    if conflicts and keep:
        findings.note(msg("Conflicting rows left out, as chosen: %(count)s.", count=conflicts))
    elif conflicts:
        _report_conflicts(distinct, key, findings)
    return frame[~frame.duplicated(key, keep="last" if keep == "last" else "first")]


def _report_conflicts(distinct: pd.DataFrame, key: list[str], findings: Findings) -> None:
    groups = distinct.groupby(key, dropna=False, sort=False).ngroup().to_numpy()
    _, firsts, inverse = np.unique(groups, return_index=True, return_inverse=True)
    later = np.flatnonzero(firsts[inverse] != np.arange(len(groups)))

    def conflict(position: int) -> Problem:
        pair = distinct.iloc[[firsts[inverse[position]], position]]
        name = next(name for name in pair.columns if pair[name].nunique(dropna=False) > 1)
        message = msg(
            "Row %(row)s has “%(other)s” for the same %(key)s. "
            "Remove one of the two, or choose which to keep: --duplicates first or --duplicates last.",
            row=int(pair.index[0]),
            other=shown(pair[name].iloc[0]),
            key=", ".join(f"{part} {text}" for part in key if (text := shown(pair[part].iloc[0]))),
        )
        header = findings.headers.get(name, name)
        return Problem(int(pair.index[1]), header, shown(pair[name].iloc[1]), message, "duplicates")

    findings.add_all(later, conflict)
