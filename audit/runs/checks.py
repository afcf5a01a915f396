"""Has `verify` check every stored bundle against its name."""

from collections.abc import Iterator

from audit.runs.models import Run, StoredBundle
from audit.runs.services import read_stored
from audit.trail.verification import integrity_check
from core.errors import Refused
from core.i18n import Message, msg


@integrity_check
def bundles_match_their_names() -> Iterator[Message]:
    """A run's seal covers the names of its bundles, and a name covers the content."""
    sound: set[str] = set()
    for number, *digests in Run.objects.order_by("pk").values_list("pk", "inputs_id", "results_id"):
        try:
            for digest in set(digests) - sound:
                read_stored(digest)
                sound.add(digest)
        except (Refused, StoredBundle.DoesNotExist):
            yield msg("The stored inputs or results of run %(number)s are damaged.", number=number)
