"""Positions for tests of collateral."""

import pandas as pd

from riskparams.collateral.figures import holdings_of, published_runs, stored_day
from riskparams.formulas.collateral.estimate import Book
from tests.files import ingest


def hold(*rows):
    """Import rows of a date, a participant, an instrument, a quantity and perhaps a settlement day."""
    lines = [",".join(map(str, (*row, "")[:5])) for row in rows]
    return ingest("positions", "\n".join(["date,participant,instrument,quantity,settles_on", *lines]))


def book(*rows, participant=""):
    """One participant's rows of an instrument, a quantity and perhaps a settlement day."""
    frame = pd.DataFrame([(*row, None)[:3] for row in rows], columns=["instrument", "quantity", "settles_on"])
    return Book.of(frame.assign(participant=participant))


def estimated(*rows, participant=""):
    """The holdings on the published figures, by code."""
    held = book(*rows, participant=participant)
    found = holdings_of(held, [stored_day(run) for run in published_runs()])
    return found.set_axis([held.codes[at] for at in found["instrument"]])
