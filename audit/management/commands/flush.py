"""Takes the place of Django's `flush`, which would erase the audit trail."""

from typing import Any

from django.conf import settings
from django.core.management.commands import flush

from audit.trail import triggers
from core.errors import Refused
from core.i18n import msg


class Command(flush.Command):
    help = "Empty a test database. Any other is refused."

    def handle(self, **options: Any) -> None:
        if not settings.DISPOSABLE_DATABASE:
            raise Refused(msg("This database holds an audit trail and cannot be emptied."))
        with triggers.lifted():
            super().handle(**options)
