"""`kaserisk init`."""

from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand
from django.utils.translation import gettext as _

from core.models import User
from kaserisk_site.operations.installation import initialise


class Command(BaseCommand):
    help = "Create or upgrade the database and the secret key."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        initialise()
        self.stdout.write(_("%(home)s is ready.") % {"home": settings.KASERISK_HOME})
        if not User.objects.exists():
            self.stdout.write(_("Create the first account: kaserisk account NAME --role administrator"))
