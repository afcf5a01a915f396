"""Percentages that seem to have been written as fractions."""

import pandas as pd

from core.i18n import msg
from marketdata.reading.layout import Column
from marketdata.reading.problems import Findings, listed, shown


def note_fractions(frame: pd.DataFrame, column: Column, subject: str, findings: Findings) -> None:
    """Warn of each subject whose values would all be nearer the usual size if multiplied by 100."""
    sizes = frame[column.name].astype(float).abs()
    given = (sizes > 0).to_numpy()
    subjects = frame[subject].to_numpy()[given] if subject in frame else [0] * given.sum()
    small = sizes[given].groupby(subjects, dropna=False).transform("max") < column.usual / 10
    if small.any():
        first = float(frame[column.name][given][small.to_numpy()].iloc[0])
        rows = small.index[small].unique()
        findings.note(
            msg(
                "Rates and bond prices are in percent, but “%(column)s” seems to hold fractions: %(read)s is "
                "read as %(read)s%%, not as %(meant)s%%. Rows: %(rows)s.",
                column=findings.headers.get(column.name, column.name),
                read=shown(first),
                meant=shown(first * 100),
                rows=listed(rows[:6].tolist(), 5),
            )
        )
