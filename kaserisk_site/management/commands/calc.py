"""`calc WHAT FILE`."""

import io
import pkgutil
import sys
from argparse import ArgumentParser
from importlib import import_module
from typing import Any

from django.core.management.base import BaseCommand

from core.i18n import Message, msg
from kaserisk_site import calc
from kaserisk_site.calc._output import to_csv
from marketdata.reading import add_reading_arguments
from marketdata.reading.options import day_argument


class Command(BaseCommand):
    help = "Runs the formulas on a file, with no database. Prints CSV, and notes to standard error."
    requires_system_checks: list[str] = []

    asked = ""

    def run_from_argv(self, argv: list[str]) -> None:
        self.asked = argv[2] if len(argv) > 2 else ""
        super().run_from_argv(argv)

    def add_arguments(self, parser: ArgumentParser) -> None:
        calculations = parser.add_subparsers(metavar="WHAT", required=True)
        names = [
            found.name for found in pkgutil.iter_modules(calc.__path__) if not found.name.startswith("_")
        ]
        for name in [self.asked] if self.asked in names else names:  # the others are slow to import
            module = import_module(f"{calc.__name__}.{name}")
            about = module.__doc__ or ""
            one = calculations.add_parser(
                name, help=about.partition("\n")[0].replace("%", "%%"), description=about
            )
            one.set_defaults(calculate=module.calculate)
            _add_shared_arguments(one)
            if hasattr(module, "add_arguments"):
                module.add_arguments(one)

    def handle(self, *args: str, **arguments: Any) -> None:
        request = calc.Request(arguments, self._note)
        result = to_csv(arguments["calculate"](request))
        if unused := request.unused():
            self._note(
                msg("Parameters that this calculation does not use: %(names)s.", names=", ".join(unused))
            )
        self._print(result)

    def _print(self, result: str) -> None:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        try:
            result.encode(encoding)
        except UnicodeEncodeError:
            self._note(
                msg("The result has letters that %(name)s lacks, so it is written in UTF-8.", name=encoding)
            )
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
        self.stdout.write(result, ending="")

    def _note(self, message: Message) -> None:
        self.stderr.write(str(message), style_func=str)


def _add_shared_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, XLSX, XLS or rates XML; - is standard input")
    parser.add_argument(
        "--set",
        action="append",
        metavar="NAME=VALUE",
        help="a parameter's value, rates in percent; repeatable",
    )
    parser.add_argument(
        "--as-of", type=day_argument, metavar="DATE", help="ignore later rows (default: the file's last day)"
    )
    parser.add_argument(
        "--calendar",
        choices=("kz", "data"),
        default="kz",
        help="Kazakhstan's working days (default), or the file's dates and then Monday to Friday",
    )
    add_reading_arguments(parser)
