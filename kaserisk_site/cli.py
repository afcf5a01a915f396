"""The `kaserisk` command: Django's own, with errors as messages and the product's commands listed first."""

import io
import os
import sys
from importlib.metadata import PackageNotFoundError, version

import django
from django.core.management import execute_from_command_line, get_commands, load_command_class
from django.db import DatabaseError, InterfaceError, OperationalError

from core.errors import KaseriskError
from core.features import APPS
from core.i18n import msg
from kaserisk_site.operations.database import missing_privilege
from kaserisk_site.starting import run_alone

BEFORE_INIT = {"calc", "demo", "init", "kinds", "restore", "witness"}
"""The product's commands that work without a database, or make one."""
ANY_VERSION = {"backup"}
"""Those that work on a database that has not been upgraded yet."""


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kaserisk_site.settings")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal's encoding may lack Kazakh letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except KaseriskError as error:
        sys.exit(str(error))
    except (OperationalError, InterfaceError) as error:
        sys.exit(str(msg("The database cannot be used: %(cause)s", cause=error)))
    except DatabaseError as error:
        if not (advice := missing_privilege(error)):
            raise
        sys.exit(str(advice))
    except BrokenPipeError:  # whoever read the output, `head` say, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)


def installed_version() -> str:
    try:
        return version("kaserisk")
    except PackageNotFoundError:
        return "checkout"


def _run(arguments: list[str]) -> None:
    if arguments in (["--version"], ["version"]):
        print(f"kaserisk {installed_version()}")
        return
    if arguments[:2] == ["calc", "bonds"]:
        run_alone(arguments)
        return
    django.setup()
    own = sorted(name for name, app in get_commands().items() if app in APPS and name != "flush")
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(_overview(own))
        return
    if arguments[0] in {*own} - BEFORE_INIT and not {"-h", "--help"} & {*arguments}:
        from kaserisk_site.operations.installation import require_initialised

        require_initialised(up_to_date=arguments[0] not in ANY_VERSION)
    execute_from_command_line(["kaserisk", *arguments])


def _overview(names: list[str]) -> str:
    summaries = {name: load_command_class(get_commands()[name], name).help for name in names}
    lines = [f"  {name:<9} {summary.partition('. ')[0].rstrip('.')}" for name, summary in summaries.items()]
    more = "`kaserisk COMMAND --help` describes one. `kaserisk help --commands` adds Django's own."
    return "\n".join(["usage: kaserisk COMMAND …", "", *lines, "", more])
