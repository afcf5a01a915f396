"""A market's day is large, so its tables are hashed, and its public inputs stored, before it is published."""

from collections.abc import Iterable

import zstandard

from audit.runs.models import Run
from audit.trail.transactions import serialised
from marketdata.instruments.models import Renaming
from public.log.formats import INPUTS, digest
from public.log.models import PreparedDay
from public.log.tables import DAY_TABLES, codes_after, daily_table
from public.workings.markets import public_inputs
from riskparams.daily.queries import run_kind


def prepare_all(runs: Iterable[Run]) -> None:
    for run in runs:
        if run.kind == run_kind(run.market):
            prepared(run)


def prepared(run: Run) -> PreparedDay:
    """Prepare a run, once. Only the saving takes the write lock."""
    if found := PreparedDay.objects.defer("inputs").filter(run=run).first():
        return found
    inputs, renamings = public_inputs(run), Renaming.objects.count()
    digests = {
        INPUTS: digest(inputs),
        **{name: digest(daily_table(name, run, codes_after(renamings))) for name in DAY_TABLES},
    }
    made = {"inputs": zstandard.ZstdCompressor().compress(inputs), "digests": digests, "renamings": renamings}
    with serialised():
        return PreparedDay.objects.get_or_create(run=run, defaults=made)[0]


def stored_inputs(run: Run | int) -> bytes:
    packed = PreparedDay.objects.values_list("inputs", flat=True).get(run=run)
    return zstandard.ZstdDecompressor().decompress(packed)
