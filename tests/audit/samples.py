"""The smallest calculation that can be traced and split, and an event."""

import numpy as np

from audit.runs.services import RunKind
from audit.trail.services import EventKind
from core.i18n import Message

NOTED = EventKind("test.noted", Message("Noted %(count)s for %(subject)s."))


def calculate(inputs, trace):
    return {"doubled": trace.among(inputs["codes"]).step(Message("Doubled"), 2 * inputs["prices"])}


def split(inputs, parts):
    shares = np.array_split(np.arange(len(inputs["codes"])), parts)
    return [
        {"codes": [inputs["codes"][i] for i in share], "prices": inputs["prices"][share]} for share in shares
    ]


def merge(results):
    return {"doubled": np.concatenate([part["doubled"] for part in results])}


DOUBLING = RunKind("doubling", "Doubling", calculate, split, merge)
