"""What is the same for the three markets: making a run's inputs public, and figures from those inputs."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from audit.runs.kinds import RUN_KINDS
from audit.runs.models import Run
from audit.runs.services import load_inputs, load_results
from core import editions
from core.explain import SILENT, Trace
from public.log.formats import Row
from public.workings import futures, fx, stock
from public.workings.inputs import PublicInputs, Recalculated
from riskparams.catalogue import Market
from riskparams.daily.storing import published_columns
from riskparams.formulas.shifts.family import Family
from riskparams.formulas.shifts.moves import Corridor, Move, Side
from riskparams.formulas.step_rule import CARRIED
from riskparams.formulas.stock.morning import Morning
from riskparams.register.snapshot import Snapshot

_MARKETS: dict[str, Any] = {Market.STOCK: stock, Market.FX: fx, Market.DERIVATIVES: futures}


def public_inputs(run: Run) -> bytes:
    """A run of the first edition did not keep its last day's workings, so it is calculated again for them."""
    inputs = load_inputs(run)
    if run.edition == editions.FIRST:
        results = RUN_KINDS[run.kind].calculate(inputs, SILENT)
    else:
        results = run.computed or load_results(run)
    return _MARKETS[run.market].disclose(inputs, results).write()


def inputs_for(market: str, content: bytes, code: str, present: Mapping[str, str]) -> PublicInputs:
    """What one explanation needs, under today's codes.

    A basket's figures rest on its securities'. A currency's default rate needs none, so it gets the first.
    """
    if market != Market.STOCK:
        return PublicInputs.read(content).renamed(present)
    wanted = {code, *PublicInputs.read(content, ()).renamed(present).market["members"].get(code, ())}
    found = PublicInputs.read(content, wanted | {old for old, now in present.items() if now in wanted})
    if not found.codes:
        found = PublicInputs.read(b"\n".join([*content.split(b"\n", 2)[:2], b""]))
    return found.renamed(present)


def recalculate(given: PublicInputs, values: Snapshot, edition: int, trace: Trace = SILENT) -> Recalculated:
    """The morning's figures of the market whose parameters are `values`."""
    return _MARKETS[values.market].recalculate(given, values, edition, trace)


def astray(given: PublicInputs, found: Recalculated) -> Iterator[tuple[str, str]]:
    """The instruments and columns in which the stated volatility and preliminary rate do not follow."""
    for series, at, state in found.states:
        for name in CARRIED:
            stated = given.columns[f"{series}.{name}"]
            codes = np.broadcast_to(np.array(given.codes, object), stated.shape)[at]
            same = np.isclose(stated[at], getattr(state, name), rtol=1e-9, atol=1e-13, equal_nan=True)
            yield from ((code, f"{series}.{name}") for code in codes[~same])


def shifted(
    market: str, morning: Mapping[str, Any], about: Mapping[str, Any], present: Mapping[str, str]
) -> Family:
    """The family of a shift's entry after its moves. `morning` is the day's recalculated results."""
    sizes = {present.get(code, code): float(size) for code, size in about["sizes"].items()}
    head, own = present.get(about["family"], about["family"]), list[Any]()
    if market == Market.FX:
        own = [morning["mornings"][code] for code in sorted(sizes, key=lambda code: (code != head, code))]
    elif market == Market.DERIVATIVES:
        own = [row for row in morning["contracts"].to_dict("records") if row["underlying"] == head]
    stored = vars(Morning(**morning["morning"]).only([head])) if market == Market.STOCK else own
    moves = tuple(
        Move(Corridor(present.get(code, code), *terms), Side(side), float(steps))
        for (code, *terms), side, steps in about["moves"]
    )
    return Family(market, stored, sizes, moves, about["edition"])


def as_rows(results: Mapping[str, Any], table: str) -> list[Row]:
    """One of the results' tables as it is published."""
    if table not in results or not len(results[table]):
        return []
    columns = published_columns(table, results[table])
    texts = (["" if cell is None else str(cell) for cell in cells] for cells in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*texts, strict=True)]
