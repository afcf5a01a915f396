from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from committee.decisions.queries import succession
from core import clock
from riskparams.register.models import Entry


def step_line(entries: Sequence[Entry], name: str) -> dict[str, Any]:
    """A numeric value over time, up to today at least, from one key's entries with the newest first."""
    points = [
        (day, Decimal(entry.value) if entry and entry.value else None) for day, entry in succession(entries)
    ]
    if points[-1][0] < clock.today():
        points.append((clock.today(), points[-1][1]))
    days, values = zip(*points, strict=True)
    return {"x": days, "y": values, "name": name, "mode": "lines+markers", "line": {"shape": "hv"}}
