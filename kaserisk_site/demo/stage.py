"""Scenes, and what they are given.

A module in `scenes` declares when each of its scenes happens, as one moment or several:

    @scene(lambda timeline: [at(day, 18) for day in timeline.recent_days])
    def end_of_day(demo: Demo) -> None:
        run_day(demo.staff, clock.today())

Scenes are played in order of time with the clock set to their moment, so every date in the demo's records
is one that the real workflow wrote.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from core import clock
from core.models import User
from kaserisk_site.demo.timeline import Timeline
from kaserisk_site.demo.world import World
from marketdata.importing.models import Import
from marketdata.importing.services import import_bytes

Play = TypeVar("Play", bound=Callable[["Demo"], object])
When = Callable[[Timeline], datetime | Iterable[datetime]]


@dataclass(frozen=True)
class Scene:
    when: When
    order: int
    play: Callable[[Demo], object]

    @property
    def name(self) -> str:
        return f"{self.play.__module__.rpartition('.')[2]}.{self.play.__name__}"

    def moments(self, timeline: Timeline) -> list[datetime]:
        when = self.when(timeline)
        return [when] if isinstance(when, datetime) else list(when)


SCENES: list[Scene] = []


def scene(when: When, *, order: int = 50) -> Callable[[Play], Play]:
    """Declare a scene. Within one moment, accounts come at order 0, instruments at 10 and prices at 20."""

    def declare(play: Play) -> Play:
        SCENES.append(Scene(when, order, play))
        return play

    return declare


class Demo:
    """The timeline, the synthetic world, the accounts, and the means to import."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.world = World(timeline)
        self._delivered: dict[str, date] = {}

    def account(self, name: str) -> User:
        """One of `cast.ACCOUNTS`."""
        return User.objects.get(username=name)

    @cached_property
    def staff(self) -> User:
        return self.account("staff")

    def load(self, kind: str, rows: pd.DataFrame, name: str = "") -> Import:
        """Import `rows` as a CSV file of that kind, in the staff's name."""
        file = f"synthetic-{name or kind}-{clock.today()}.csv"
        return import_bytes(self.staff, kind, file, rows.to_csv(index=False).encode())

    def deliver(self, kind: str, rows: pd.DataFrame, name: str = "", *, by: str = "date") -> None:
        """`load` the rows that have become known since the last call with this kind and name.

        A row is known from 17:00 on its day, which is in the column `by`.
        """
        known = (clock.now() - timedelta(hours=17)).date()
        days, key = pd.to_datetime(rows[by]).dt.date, f"{kind} {name}"
        due = rows[(days > self._delivered.get(key, date.min)) & (days <= known)]
        self._delivered[key] = known
        if len(due):
            self.load(kind, due.drop(columns="known_on", errors="ignore"), name)


def numbered(rows: Any, moment: str, after: int) -> pd.DataFrame:
    """Deals or orders in the order of their column `moment`, with the numbers that follow `after`."""
    frame = pd.DataFrame(rows).sort_values(moment, kind="stable")
    return frame.assign(number=range(after + 1, after + 1 + len(frame)))
