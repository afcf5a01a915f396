"""The `kaserisk` command."""

import os
import sys

from django.core.management import execute_from_command_line

from core.errors import KaseriskError


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kaserisk_site.settings")
    try:
        execute_from_command_line(["kaserisk", *sys.argv[1:]])
    except KaseriskError as error:
        sys.exit(str(error))
