"""What a day's calculation of rates or prices hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from audit.runs.models import Run
from core.i18n import Message


@dataclass(frozen=True)
class Outcome:
    """The stored run, why some subjects have no figure, and which inputs were absent or old."""

    run: Run
    failures: Mapping[str, Message] = field(default_factory=dict)
    missing: Sequence[Message] = ()
