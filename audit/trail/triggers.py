"""Database triggers that refuse changes to append-only tables, whoever sends the SQL.

They are derived from the models and installed after every migration, so a new table cannot be forgotten.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import connection, transaction

from audit.trail.models import AppendOnly

PREFIX = "append_only_"
_REFUSAL = """
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', ERRCODE = 'restrict_violation';
END """
_INSTALLED = {
    "sqlite": "SELECT name, tbl_name, sql FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname, relname, pg_get_triggerdef(pg_trigger.oid) FROM pg_trigger "
    "JOIN pg_class ON pg_class.oid = tgrelid WHERE pg_table_is_visible(tgrelid)",
}
# On PostgreSQL a trigger is also silenced by its own switch, by another body of its function, or by a
# replication role that is set for the server, the database or an account.
_FIRING = """
AND tgenabled IN ('O', 'A') AND (SELECT prosrc FROM pg_proc WHERE oid = tgfoid) = %s
AND current_setting('session_replication_role') <> 'replica'
AND NOT EXISTS (
    SELECT FROM pg_db_role_setting, unnest(setconfig) AS setting
    WHERE lower(setting) = 'session_replication_role=replica'
    AND setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = current_database()))
)"""


def protected_models() -> list[type[AppendOnly]]:
    """Every append-only model."""
    return [model for model in apps.get_models() if issubclass(model, AppendOnly)]


def install() -> None:
    """Create the triggers afresh on every append-only table that exists."""
    with transaction.atomic(), connection.cursor() as cursor:
        drop()
        if connection.vendor == "postgresql":
            function = "FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql"
            cursor.execute(f"CREATE OR REPLACE {function} AS $${_REFUSAL}$$")
        tables = connection.introspection.table_names()
        for model in protected_models():
            if model._meta.db_table in tables:
                for name, definition in _definitions(model, _columns(model)).items():
                    cursor.execute(f'CREATE TRIGGER "{name}" {definition}')


def drop() -> None:
    """Remove the triggers."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            connection.check_constraints()  # a table with deferred checks pending cannot be altered
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for name, table in _installed():
            on_table = f' ON "{table}"' if connection.vendor == "postgresql" else ""
            cursor.execute(f'DROP TRIGGER "{name}"{on_table}')


@contextmanager
def lifted() -> Iterator[None]:
    """One transaction without the triggers."""
    with transaction.atomic():
        drop()
        yield
        install()


def unprotected_tables() -> list[str]:
    """The append-only tables with a trigger that is missing, altered or switched off."""
    present = _installed(_FIRING, [_REFUSAL]) if connection.vendor == "postgresql" else _installed()
    return [
        table
        for table, model in ((model._meta.db_table, model) for model in protected_models())
        if any(
            _bare(present.get((name, table), "")) != _bare(f"CREATE TRIGGER {name} {definition}")
            for name, definition in _definitions(model, _columns(model)).items()
        )
    ]


def _installed(condition: str = "", values: list[str] | None = None) -> dict[tuple[str, str], str]:
    """Our triggers' SQL, by name and table."""
    with connection.cursor() as cursor:
        cursor.execute(_INSTALLED[connection.vendor] + condition, values)
        return {(name, table): sql for name, table, sql in cursor.fetchall() if name.startswith(PREFIX)}


def _bare(sql: str) -> str:
    """SQL without the quotes, brackets, case and schema in which PostgreSQL gives it back."""
    return re.sub(r"""[\s"()]""", "", re.sub(r" ON [^ .]+\.", " ON ", sql)).lower()


def _columns(model: type[AppendOnly]) -> list[str]:
    """The table's columns, which are fewer than the model's while an older backup is being restored."""
    with connection.cursor() as cursor:
        cursor.execute(f'SELECT * FROM "{model._meta.db_table}" LIMIT 0')
        return [column[0] for column in cursor.description]


def _definitions(model: type[AppendOnly], columns: list[str]) -> dict[str, str]:
    """Each trigger's name and the SQL that follows it."""
    table, key = model._meta.db_table, model._meta.pk.column
    fields = [field for field in model._meta.fields if field.column in columns]
    later = [field.column for field in fields if field.name in model.set_once]
    fixed = ", ".join(f'"{field.column}"' for field in fields if field.column not in later)
    rules = {"update": (f"UPDATE OF {fixed}" if later else "UPDATE", ""), "delete": ("DELETE", "")}
    for number, column in enumerate(later):
        rules[f"reset{number}"] = (f'UPDATE OF "{column}"', f'WHEN (OLD."{column}" IS NOT NULL)')
    if connection.vendor == "postgresql":
        rules["truncate"] = ("TRUNCATE", "")
        refuse = "EXECUTE FUNCTION refuse_change()"
    else:  # INSERT OR REPLACE deletes a row without firing the delete trigger
        rules["replace"] = ("INSERT", f'WHEN EXISTS (SELECT 1 FROM "{table}" WHERE "{key}" = NEW."{key}")')
        refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    return {
        f"{PREFIX}{rule}_{table}"[:63]: f'BEFORE {statement} ON "{table}" '
        f"FOR EACH {'STATEMENT' if rule == 'truncate' else 'ROW'} {condition} {refuse}"
        for rule, (statement, condition) in rules.items()
    }
