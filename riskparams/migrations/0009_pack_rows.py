"""Moves every bound and term rate into packs, digit for digit, and puts a view where each table was."""

import json
from typing import Any

from django.db import migrations, models
from django.db.migrations.exceptions import IrreversibleError
from django.db.models.functions import Cast

from core.bulk import insert_rows
from core.packing import pack

TABLES = {
    "Bound": (
        "BoundSlot",
        "BoundPack",
        ["kind", "currency", "days", "opens_in", "unit"],
        ["low", "centre", "high", "opening_price"],
    ),
    "TermRate": (
        "TermSlot",
        "TermPack",
        ["tenor", "days"],
        ["rate", "rise", "fall", "concentrated_rise", "concentrated_fall"],
    ),
}
CELL = {
    "sqlite": "json_extract(pack.cells, '$[' || slot.{0} || ']') AS {0}",
    "postgresql": "pack.cells ->> slot.{0} AS {0}",
}
SAME_LAYOUT = "slot.run_id = pack.run_id AND slot.revision = pack.revision AND slot.layout = pack.layout"
# Both forms make the planner start from the packs. From the slots, it would read every pack for each of them.
JOIN = {
    "sqlite": "CROSS JOIN riskparams_{slot} AS slot WHERE {same}",
    "postgresql": "CROSS JOIN LATERAL (SELECT * FROM riskparams_{slot} AS slot WHERE {same} OFFSET 0) AS slot",
}
VIEW = """
CREATE VIEW riskparams_{view} AS
SELECT pack.id * 65536 + slot.place AS id, pack.run_id, pack.instrument_id, pack.revision, {columns}
FROM riskparams_{pack} AS pack {join}
"""


def replace_tables(apps: Any, editor: Any) -> None:
    for name, (slot_name, pack_name, keys, numbers) in TABLES.items():
        old, slot_model, pack_model = (
            apps.get_model("riskparams", each) for each in (name, slot_name, pack_name)
        )
        texts = [Cast(each, models.TextField()) for each in numbers]
        for run, revision in list(
            old.objects.values_list("run", "revision").order_by("run", "revision").distinct()
        ):
            rows = old.objects.filter(run=run, revision=revision).order_by("pk")
            found = zip(*rows.values_list("instrument", *keys, *texts), strict=True)
            slots, packs = pack(
                dict(zip(["instrument", *keys, *numbers], found, strict=True)), "instrument", keys, numbers
            )
            insert_rows(
                slot_model,
                ["run", "revision", "layout", "place", *keys, *numbers],
                ((run, revision, *slot) for slot in slots),
                prepared=True,
            )
            insert_rows(
                pack_model,
                ["run", "revision", "instrument", "layout", "cells"],
                ((run, revision, *own, json.dumps(cells, separators=(",", ":"))) for *own, cells in packs),
                prepared=True,
            )
        editor.delete_model(old)
        vendor = editor.connection.vendor
        view = VIEW.format(
            view=name.lower(),
            pack=pack_name.lower(),
            columns=", ".join([*(f"slot.{each}" for each in keys), *map(CELL[vendor].format, numbers)]),
            join=JOIN[vendor].format(slot=slot_name.lower(), same=SAME_LAYOUT),
        )
        editor.execute(view, None)


def restore_empty_tables(apps: Any, editor: Any) -> None:
    """Restoring an older backup takes an empty database back to that backup's schema."""
    for name, (_slot, pack_name, _keys, _numbers) in TABLES.items():
        if apps.get_model("riskparams", pack_name).objects.exists():
            raise IrreversibleError("Packed results cannot be unpacked. Restore a backup instead.")
        editor.execute(f"DROP VIEW riskparams_{name.lower()}")
        editor.create_model(apps.get_model("riskparams", name))


class Migration(migrations.Migration):
    dependencies = [("riskparams", "0008_packs")]

    operations = [
        migrations.RunPython(replace_tables, restore_empty_tables),
        migrations.AlterModelOptions(name="bound", options={"managed": False}),
        migrations.AlterModelOptions(name="termrate", options={"managed": False}),
    ]
