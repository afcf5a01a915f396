"""`kaserisk account NAME [--role ROLE]…`."""

import secrets
import sys
from argparse import BooleanOptionalAction
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils.translation import gettext as _

from audit.trail.transactions import serialised
from core.access import ACCOUNT_ROLES, COMMAND_LINE
from core.errors import InvalidInput
from core.i18n import msg
from core.models import User
from kaserisk_site.accounts import services


class Command(BaseCommand):
    help = "Create an account, or change one. A new account's password is generated and printed once."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument(
            "--role", action="append", dest="roles", metavar="ROLE",
            help=f"repeatable; replaces the roles held: {', '.join(ACCOUNT_ROLES)}",
        )  # fmt: skip
        parser.add_argument("--email")
        parser.add_argument("--first-name")
        parser.add_argument("--last-name")
        parser.add_argument("--active", action=BooleanOptionalAction, dest="is_active", help="may sign in")
        password = parser.add_mutually_exclusive_group()
        password.add_argument("--new-password", action="store_true", help="generate and print a new password")
        password.add_argument("--password-stdin", action="store_true", help="read it from standard input")
        parser.add_argument("--remove-authenticator", action="store_true", help="after a phone is lost")

    def handle(self, *args: Any, name: str, roles: list[str] | None, **options: Any) -> None:
        details = {key: options[key] for key in services.DETAILS if options.get(key) is not None}
        is_new = not User.objects.filter(username=name).exists()
        generated = not options["password_stdin"] and (is_new or options["new_password"])
        password = secrets.token_urlsafe(15) if generated else self.typed_password(options["password_stdin"])
        with serialised():
            if is_new and not (options["new_password"] or options["remove_authenticator"]):
                user = services.create_account(
                    COMMAND_LINE, name, password=password, roles=roles or (), **details
                )
            else:
                user = services.change_account(COMMAND_LINE, name, roles=roles, **details)
                if password:
                    services.set_password(COMMAND_LINE, name, password)
                if options["remove_authenticator"]:
                    services.remove_second_factor(COMMAND_LINE, name)
        held = ", ".join(services.describe(user)["roles"]) or "—"
        self.stdout.write(_("Account: %(name)s. Roles: %(roles)s.") % {"name": user.username, "roles": held})
        if generated:
            self.stdout.write(_("Password: %(password)s") % {"password": password})

    def typed_password(self, wanted: bool) -> str:
        password = sys.stdin.readline().rstrip("\r\n") if wanted else ""
        if wanted and not password:
            raise InvalidInput(msg("Standard input holds no password."))
        return password
