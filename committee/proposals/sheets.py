"""Values in a spreadsheet: the columns of a key, and a proposal's export read back as overrides."""

from collections.abc import Mapping
from typing import Any

from committee.proposals.editing import Override
from committee.proposals.models import Edit, Item, Proposal
from core.errors import InvalidInput, required_reason
from core.i18n import msg
from marketdata.reading import Column, Layout, Problem, ReadOptions, Type, read_table
from riskparams.catalogue import to_text
from riskparams.register.keys import Key

KEY_COLUMNS = (
    Column("parameter", Type.CODE, synonyms=("параметр",), example="min_margin_rate"),
    Column("group", Type.CODE, required=False, max_length=60, synonyms=("группа", "топ")),
    Column("instrument", Type.CODE, required=False, max_length=40, example="ALFA"),
    Column("tenor", Type.INTEGER, required=False, minimum=0, maximum=36600),
    Column("qualifier", Type.CODE, required=False, max_length=80),
)
LAST_DAY = Column("last_day", Type.DATE, required=False, synonyms=("последний день", "соңғы күн"))

OVERRIDES = Layout(
    [
        *KEY_COLUMNS,
        Column("participant", Type.CODE, required=False),
        Column("effective_from", Type.DATE, required=False),
        Column(
            "proposed",
            Type.TEXT,
            mostly_numbers=True,
            skip_empty=True,
            synonyms=("value", "значение", "предложено", "мән"),
        ),
        LAST_DAY,
        Column(
            "reason", Type.TEXT, required=False, max_length=2000, synonyms=("причина", "основание", "себеп")
        ),
        Column("revision", Type.INTEGER, required=False),
    ],
    key=("parameter", "group", "instrument", "participant", "tenor", "qualifier", "effective_from"),
)


def key_of(row: Mapping[str, Any], market: str) -> Key:
    parts = {name: row.get(name) or "" for name in ("group", "instrument", "participant", "qualifier")}
    return Key(row["parameter"].lower(), market, tenor=int(row["tenor"] or 0), **parts)


def read_overrides(
    proposal: Proposal, data: bytes, reason: str = "", options: ReadOptions | None = None
) -> list[Override]:
    """The rows whose value or last day differs from the proposal's.

    `reason` serves rows that give no new one. Every fault is reported at once, and then nothing is returned.
    """
    table = read_table(data, OVERRIDES, options or ReadOptions())
    items = {(item.key, item.effective_from): item for item in proposal.items.all()}
    findings, overrides = table.findings(), []
    for number, row in table.records():
        key = key_of(row, proposal.market)
        try:
            item = items.get((key, row["effective_from"] if proposal.rules.back_dated else None))
            if item is None:
                raise InvalidInput(msg("%(key)s is not in this proposal.", key=key))
            if LAST_DAY.name not in table.present:  # a sheet that is silent on terms leaves them alone
                row[LAST_DAY.name] = item.last_day
            if found := _override(item, row, reason):
                overrides.append(found)
        except InvalidInput as error:
            findings.add(Problem(number, "proposed", row["proposed"], error.message))
    findings.raise_problems()
    return overrides


def _override(item: Item, row: Mapping[str, Any], common_reason: str) -> Override | None:
    value = to_text(item.definition.parse(row["proposed"]))
    own_reason = row["reason"] if row["reason"] != item.reason else ""
    if (value, row["last_day"]) == (item.proposed, item.last_day):
        return None
    if row["revision"] and item.revised_in > row["revision"]:
        raise InvalidInput(
            msg(
                "%(key)s changed in revision %(number)s, after this sheet was exported. Export it again.",
                key=item.key,
                number=item.revised_in,
            )
        )
    reason = required_reason(
        own_reason or common_reason or (item.reason if item.edit == Edit.OVERRIDE else "")
    )
    return Override(item.pk, value, reason, row["last_day"])
