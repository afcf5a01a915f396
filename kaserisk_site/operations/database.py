"""What kaserisk needs of PostgreSQL, whatever the server's own settings."""

from django.db.backends.base.base import BaseDatabaseWrapper

from core.i18n import Message, msg

_INSUFFICIENT_PRIVILEGE = "42501"


def read_committed(connection: BaseDatabaseWrapper, **_: object) -> None:
    """A writer that has waited for its turn must see what the one before it wrote."""
    if connection.vendor == "postgresql":
        connection.connection.execute("SET default_transaction_isolation = 'read committed'")


def missing_privilege(error: BaseException | None) -> Message | None:
    """What to do, if the error comes from a role that does not own the database."""
    while error is not None:
        if getattr(error, "sqlstate", "") == _INSUFFICIENT_PRIVILEGE:
            return msg(
                "The database refuses this role: %(cause)s. The role in DATABASE_URL must own the database "
                "and its tables. deploy/database.sql creates both the role and the database.",
                cause=str(error).partition("\n")[0],
            )
        error = error.__cause__ or error.__context__
    return None
