from collections.abc import Mapping

from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from marketdata.importing.declaring import import_kind
from marketdata.inbox.events import EXPECTED
from marketdata.inbox.models import Expected

MOST_FILES = 20


@action(Permission.EDIT_MARKET_DATA)
def expect(actor: Actor, files: Mapping[str, int]) -> None:
    """Say how many files of each kind come on a trading day, from today on. Other kinds are not expected."""
    wanted = {import_kind(kind).name: number for kind, number in files.items() if number}
    if any(not 0 < number <= MOST_FILES for number in wanted.values()):
        raise InvalidInput(msg("Expect between 0 and %(most)s files of a kind.", most=MOST_FILES))
    before = dict(Expected.objects.values_list("kind", "files"))
    if wanted == before:
        return
    Expected.objects.exclude(kind__in=wanted).delete()
    for kind, number in wanted.items():
        if before.get(kind) != number:
            Expected.objects.update_or_create(kind=kind, defaults={"files": number, "since": clock.today()})
    record(actor, EXPECTED, subject="inbox", before=before, after=wanted)
