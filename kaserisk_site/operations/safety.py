"""Settings with which the server refuses to start."""

import ipaddress
from collections.abc import Iterator

from django.conf import settings

from core.errors import Refused
from core.i18n import Message, msg

SHORTEST_SECRET_KEY = 50
FEWEST_DISTINCT_CHARACTERS = 5


def require_safe_settings(host: str = "localhost") -> None:
    """Refuse, naming every fault, unless it is safe to listen on `host`."""
    if faults := list(unsafe_settings(host)):
        raise Refused("\n".join(map(str, faults)))


def unsafe_settings(host: str) -> Iterator[Message]:
    """What is wrong. An installation is exposed when it has a public address or listens beyond loopback."""
    key = settings.SECRET_KEY
    if not settings.SECRET_KEY_IS_KEPT:
        yield msg("%(home)s is not set up yet. Run `kaserisk init` first.", home=settings.KASERISK_HOME)
    if len(key) < SHORTEST_SECRET_KEY or len(set(key)) < FEWEST_DISTINCT_CHARACTERS:
        yield msg(
            "The secret key must be random and at least %(count)s characters long.", count=SHORTEST_SECRET_KEY
        )
    if settings.DEBUG:
        yield msg("KASERISK_DEBUG shows internals to visitors. Switch it off, or develop with `runserver`.")
    if "*" in settings.ALLOWED_HOSTS:
        yield msg("KASERISK_ALLOWED_HOSTS must name hosts, not “*”.")
    if settings.OIDC_ISSUER and not settings.OIDC_ISSUER.startswith("https://"):
        yield msg(
            "KASERISK_OIDC_ISSUER must start with https://, but it is “%(value)s”.",
            value=settings.OIDC_ISSUER,
        )
    if (settings.PUBLIC_URL or not _is_loopback(host)) and not settings.PUBLIC_URL.startswith("https://"):
        yield msg(
            "Passwords would cross the network unencrypted. Put the server behind an HTTPS proxy, "
            "and set KASERISK_URL to its https:// address."
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
