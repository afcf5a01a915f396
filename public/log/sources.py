"""Every kind of publication: where its rows are, what its entry says, and its tables."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import Exists, Max, OuterRef, QuerySet

from audit.runs.events import RUNS_PUBLISHED
from audit.runs.models import Run
from audit.runs.services import RunKind, inputs_of, load_results
from committee.decisions.models import Notice
from committee.disclosures.gathering import quarter_of
from committee.disclosures.runs import DISCLOSURE_RUN
from core.clock import ALMATY
from core.registry import Registry
from marketdata.instruments.events import RENAMED
from marketdata.instruments.models import Renaming
from public.log import days, tables
from public.log.formats import INPUTS, digest
from public.log.models import LogEntry
from public.log.tables import Codes
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.register.events import VALUES_CARRIED, VALUES_ENTERED
from riskparams.register.models import Entry
from riskparams.safeguards.events import CORRECTED
from riskparams.safeguards.models import Correction
from riskparams.shifts.models import Revision, Shift
from riskparams.shifts.runs import SHIFT
from valuation.curves.models import YieldCurve
from valuation.curves.runs import CURVES
from valuation.fixings.models import Fixing
from valuation.fixings.runs import FIXINGS
from valuation.prices.events import BALANCING_PRICE_ADJUSTED
from valuation.prices.models import BalancingAdjustment, SettlementPrice
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.models import CentralRate, IndicativeRepoRate
from valuation.rates.runs import CENTRAL_RATES, INDICATIVE_REPO_RATES
from valuation.swaps.models import SwapRate
from valuation.swaps.runs import SWAP_RATES

SOURCES: Registry["Source"] = Registry("kind of log entry")


@dataclass(frozen=True)
class Source:
    """`published` gives every row that has an entry or needs one. Only a public fact belongs in `about`."""

    kind: str
    published: Callable[[], QuerySet[Any]]
    at: Callable[[Any], datetime]
    about: Callable[[Any], dict[str, Any]]
    tables: Mapping[str, Callable[[Any, Codes], bytes]] = field(default_factory=dict)
    events: Collection[str] = (RUNS_PUBLISHED.name,)
    """The kinds of audit event, one of which the publishing transaction records."""

    def __post_init__(self) -> None:
        SOURCES.add(self.kind, self)

    def waiting(self) -> QuerySet[Any]:
        logged = LogEntry.objects.filter(kind=self.kind, source_id=OuterRef("pk"))
        return self.published().filter(~Exists(logged)).order_by("pk")

    def digests(self, row: Any) -> tuple[dict[str, str], int]:
        """Those of its tables, and how many renamings their codes follow."""
        return {name: digest(read(row, {})) for name, read in self.tables.items()}, Renaming.objects.count()


class _Notices(Source):
    """A decision's values are entered together, and the last of them stands for all."""

    def waiting(self) -> QuerySet[Any]:
        done = LogEntry.objects.filter(kind=self.kind).aggregate(last=Max("source_id", default=0))["last"]
        groups = self.published().filter(pk__gt=done).values("decision", "recorded_at")
        last = groups.annotate(last=Max("pk")).values_list("last", flat=True)
        return Entry.objects.filter(pk__in=list(last)).order_by("pk")


class _Days(Source):
    def digests(self, row: Any) -> tuple[dict[str, str], int]:
        prepared = days.prepared(row)
        return prepared.digests, prepared.renamings


def moment(at: datetime) -> str:
    return at.astimezone(ALMATY).isoformat(timespec="microseconds")


def _public_values() -> QuerySet[Entry]:
    private = Notice.objects.filter(is_public=False).values("decision__number")
    return Entry.objects.filter(participant="").exclude(decision__in=private)


def _values_with(last: Entry, codes: Codes) -> bytes:
    earlier = LogEntry.objects.filter(kind=NOTICES.kind, source_id__lt=last.pk)
    own = _public_values().filter(decision=last.decision, recorded_at=last.recorded_at, pk__lte=last.pk)
    done = earlier.filter(source_id__in=own.values("pk")).aggregate(last=Max("source_id", default=0))["last"]
    return tables.values_table(own.filter(pk__gt=done))


def _about_notice(last: Entry) -> dict[str, Any]:
    notice = Notice.objects.filter(decision__number=last.decision).values("head_hash").first()
    return {"decision": last.decision, "market": last.market, **(notice or {})}


def _published_runs(**which: Any) -> QuerySet[Run]:
    return Run.objects.filter(published_at__isnull=False, **which)


def _about_run(run: Run) -> dict[str, Any]:
    return {"date": str(run.as_of), "applies_on": str(run.applies_on), "version": run.version}


def _about_day(run: Run) -> dict[str, Any]:
    return {**_about_run(run), "market": run.market, "edition": run.edition, "known_at": moment(run.known_at)}


def _about_shift(revision: Revision) -> dict[str, Any]:
    inputs = inputs_of(SHIFT, revision.calculation)
    return {
        **_about_run(revision.run),
        "market": revision.run.market,
        "edition": revision.calculation.edition,
        "revision": revision.number,
        "family": revision.family.code,
        "sizes": {code: repr(float(size)) for code, size in inputs["sizes"].items()},
        "moves": [[corridor, side, repr(float(steps))] for corridor, side, steps in inputs["moves"]],
    }


def _about_correction(correction: Correction) -> dict[str, Any]:
    """The corrected figures have entries of their own. An empty note stands for the standard one."""
    days = {name: str(getattr(correction, name)) for name in ("first_day", "last_day")}
    return {name: getattr(correction, name) for name in ("number", "source", "count", "note")} | days


def _of_runs(kind: str, of: RunKind[Any, Any], model: Any, columns: str, **kept: Any) -> Source:
    """The runs that have public rows in one table."""

    def rows(run: Any) -> QuerySet[Any]:
        return model.objects.filter(run=run, **kept)

    return Source(
        kind,
        lambda: _published_runs(kind=of.name).filter(Exists(rows(OuterRef("pk")))),
        lambda run: run.published_at,
        _about_run,
        {f"{kind}.csv": lambda run, codes: tables.table(rows(run), columns, codes)},
    )


def _shifted_rows(name: str, revision: Revision, codes: Codes) -> bytes:
    return tables.daily_table(name, revision.run, codes, revision.number)


def _shift_behind(revision: Revision, codes: Codes) -> bytes:
    """Empty for a revision that carries the day's shifts over to a new version."""
    columns = "number at day instrument family kind currency days opens_in side before after halted_until"
    return tables.table(Shift.objects.filter(revision=revision), columns, codes)


Source(
    "renaming",
    Renaming.objects.all,
    lambda row: row.made_at,
    lambda row: {"instrument": row.new_code, "former_code": row.old_code},
    events=[RENAMED.name],
)
Source(
    "correction",
    Correction.objects.all,
    lambda row: row.published_at,
    _about_correction,
    events=[CORRECTED.name],
)
NOTICES = _Notices(
    "notice",
    _public_values,
    lambda last: last.recorded_at,
    _about_notice,
    {"values.csv": _values_with},
    events=[VALUES_ENTERED.name, VALUES_CARRIED.name],
)
_of_runs("curves", CURVES, YieldCurve, "date currency beta0 beta1 beta2 tau flat_below flat_above")
_of_runs("central-rates", CENTRAL_RATES, CentralRate, "instrument rate", rate__isnull=False)
_of_runs("repo-rates", INDICATIVE_REPO_RATES, IndicativeRepoRate, "sample tenor days rate")
_of_runs("fixings", FIXINGS, Fixing, "date fixing version rate deals volume excluded decision")
_of_runs(
    "prices",
    SETTLEMENT_PRICES,
    SettlementPrice,
    "instrument price in_percent market tenge_price yield_rate",
    price__isnull=False,
)
_of_runs("swap-rates", SWAP_RATES, SwapRate, "instrument tenor days rate price settlement_rate")
DAYS = _Days(
    "day",
    lambda: _published_runs(kind__in=[run_kind(market) for market in Market]),
    lambda run: run.published_at,
    _about_day,
    {
        INPUTS: lambda run, codes: days.stored_inputs(run),
        **{name: partial(tables.daily_table, name) for name in tables.DAY_TABLES},
    },
)
SHIFTS = Source(
    "shift",
    lambda: Revision.objects.filter(calculation__published_at__isnull=False).select_related(
        "run", "calculation", "family"
    ),
    lambda revision: revision.calculation.published_at,
    _about_shift,
    {"shifts.csv": _shift_behind, **{name: partial(_shifted_rows, name) for name in tables.SHIFT_TABLES}},
)
Source(
    "disclosure",
    lambda: _published_runs(kind=DISCLOSURE_RUN.name),
    lambda run: run.published_at,
    lambda run: {"market": run.market, "date": str(run.as_of), "quarter": quarter_of(run.as_of)},
    {"disclosure.csv": lambda run, codes: tables.named_values(load_results(run))},
)
Source(
    "balancing-price",
    lambda: BalancingAdjustment.objects.select_related("instrument"),
    lambda row: row.made_at,
    lambda row: {"instrument": row.instrument.code, "date": str(row.date), "adjustment": f"{row.amount:f}"},
    events=[BALANCING_PRICE_ADJUSTED.name],
)
