"""Starting `calc bonds` without the rest of the site, whose loading takes longer than everything else.

Programs call it once for each deal. The site is loaded only when there is a message to translate.
"""

from datetime import date
from importlib import import_module

import django
from django.apps import apps
from django.core.exceptions import AppRegistryNotReady

from core import i18n


def run_alone(arguments: list[str]) -> None:
    """Run `kaserisk calc …`."""
    i18n.use_language(_translate, date.isoformat, str)
    try:
        import_module(f"kaserisk_site.calc.{arguments[1]}")
    except AppRegistryNotReady:
        django.setup()
    command = import_module("kaserisk_site.management.commands.calc").Command()
    command.run_from_argv(["kaserisk", *arguments])


def _translate(text: str) -> str:
    """Loading the site installs its own ways to translate and to write days, before any is written."""
    if apps.loading:  # some modules read their messages as they are imported
        return text
    django.setup()
    return i18n.gettext(text)
