"""The demo's accounts. They share one password, which differs from one installation to the next."""

from django.utils.crypto import salted_hmac

from core.access import Role

ACCOUNTS: dict[str, Role] = {
    "staff": Role.STAFF,
    "chair": Role.CHAIR,
    "member1": Role.MEMBER,
    "member2": Role.MEMBER,
    "member3": Role.MEMBER,
    "member4": Role.MEMBER,
    "secretary": Role.SECRETARY,
    "auditor": Role.AUDITOR,
    "administrator": Role.ADMINISTRATOR,
    "trading-system": Role.TRADING_SYSTEM,
}
"""Members and the chair get their roles from the seats that the committee's scene gives them."""


def password() -> str:
    """Derived from the secret key, so that it can be printed at every start without being stored."""
    return f"demo-{salted_hmac('kaserisk.demo', 'password', algorithm='sha256').hexdigest()[:10]}"
