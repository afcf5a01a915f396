"""The third check: the API's ordinary routes, which brokers read, give what the log records."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from core.i18n import msg
from public.log.formats import Row, flattened
from public.witness.entries import Entry, Log
from public.witness.rows import KEYS, Keyed, as_text, file_of, first_mismatch, keyed
from public.witness.site import Fault
from riskparams.catalogue import CATALOGUE, Family, Market
from riskparams.register.models import IN_SECURITIES

_DAILY = {
    "figures": (
        "daily/",
        "price currency unit margin_rate concentration_rate default_rate corridor_low corridor_high "
        "range_1_low range_1_high range_2_low range_2_high",
    ),
    "bounds": ("daily/bounds/", "unit low centre high opening_price"),
    "terms": ("daily/interest-risk/", "days rate rise fall concentrated_rise concentrated_fall"),
    "default_rates": ("daily/default-rates/", "rate"),
}
_BY_DAY = {
    "prices": ("instrument", "price unit status tenge_price yield_rate"),
    "central-rates": ("currency", "rate"),
    "repo-rates": ("sample tenor", "days rate"),
    "swap-rates": ("instrument tenor", "days rate price settlement_rate"),
}
_VALUE_KEY = "parameter market group instrument tenor qualifier"
_VALUE = "value effective_from last_day"
_DISCLOSED = ("first_day", "last_day", "backtest", "rises", "overrides")
_SHIFT = "at instrument family kind currency days opens_in side before after halted_until"


def check_routes(log: Log, entries: Sequence[Entry]) -> None:
    """The latest of each kind is asked for with no date, which also finds a later one that has no entry."""
    for market in Market:
        for query, entry in _asked(log.current("day", market=market), entries):
            _check_day(log, entry, market=market.value, **query)
    for kind, (key, columns) in _BY_DAY.items():
        for query, entry in _asked(log.current(kind), entries):
            rows = (
                [_as_served(row) | {"date": entry.about["date"]} for row in log.rows(entry, f"{kind}.csv")]
                if entry
                else []
            )
            _compare(log, f"{kind}/", query, rows, key, f"date {columns}")
    _check_fixings(log, entries)
    _check_curves(log, entries)
    _check_shifts(log, entries)
    _check_values(log, entries)
    _check_balancing(log)
    _check_disclosures(log)
    _check_corrections(log)


def in_force(log: Log, day: Entry, table: str, shifts: Iterable[Entry]) -> Keyed:
    """A day's rows with those of `shifts` laid over them."""
    rows = keyed(log.rows(day, file_of(table)), KEYS[table])
    for shift in shifts if table != "default_rates" else ():
        rows |= keyed(log.rows(shift, file_of(table)), KEYS[table])
    return rows


def _asked(current: dict[str, Entry], entries: Sequence[Entry]) -> list[tuple[dict[str, str], Entry | None]]:
    days: list[Entry | None] = [*current.values()]
    *earlier, latest = days or [None]
    return [
        *(({"date": each.about["date"]}, each) for each in earlier if each and each in entries),
        ({}, latest),
    ]


def _compare(
    log: Log, route: str, query: dict[str, Any], logged: Iterable[Row], key: str, columns: str
) -> None:
    _same(route, logged, log.served(route, **query), key, columns)


def _same(route: str, logged: Iterable[Row], served: Iterable[Row], key: str, columns: str) -> None:
    if found := first_mismatch(keyed(logged, key.split()), keyed(served, key.split()), columns.split()):
        raise Fault(
            msg(
                "%(path)s gives %(found)s for %(place)s, but the log has %(expected)s.",
                path=f"/api/v1/public/{route}",
                **found._asdict(),
            )
        )


def _check_day(log: Log, day: Entry | None, **query: str) -> None:
    tables = {name: in_force(log, day, name, log.shifts_of(day)) if day else {} for name in KEYS}
    for bound in sorted(tables["bounds"].values(), key=lambda row: -int(row["days"])):  # the nearest stays
        figures = tables["figures"].get((bound["instrument"],), {})
        is_corridor = bound["kind"] == "price" and bound["currency"] == figures.get("currency")
        if is_corridor or bound["kind"].startswith("range_"):
            name = "corridor" if is_corridor else bound["kind"]
            figures |= {f"{name}_low": bound["low"], f"{name}_high": bound["high"]}
    dates = {name: str(day.about[name]) for name in ("date", "applies_on", "version")} if day else {}
    for name, (route, columns) in _DAILY.items():
        rows = (row | dates for row in tables[name].values())
        _compare(log, route, query, rows, " ".join(KEYS[name]), " ".join([*dates, columns]))


def _as_served(row: Row) -> Row:
    return row | {
        "currency": row.get("instrument", ""),
        "unit": "percent" if row.get("in_percent") == "yes" else "KZT",
        "status": "market" if row.get("market") == "yes" else "indicative",
    }


def _check_fixings(log: Log, entries: Sequence[Entry]) -> None:
    for query, last in _asked(log.current("fixings"), entries):
        versions = log.of("fixings", date=last.about["date"]) if last else []
        rows = [row for each in versions for row in log.rows(each, "fixings.csv")]
        standing = {row["fixing"]: row for row in sorted(rows, key=lambda row: int(row["version"]))}
        for route, own in (("fixings/versions/", rows), ("fixings/", standing.values())):
            _compare(log, route, query, own, "date fixing version", "rate deals volume excluded decision")


def _check_curves(log: Log, entries: Sequence[Entry]) -> None:
    """One entry can hold many days' curves, and replaces those of earlier entries."""
    every = log.of("curves")
    first = next((at for at, each in enumerate(every) if each in entries), len(every))
    logged = {
        (row["date"], row["currency"]): row for each in every[first:] for row in log.rows(each, "curves.csv")
    }
    if logged:
        route, days = "curves/history/", {"from": min(logged)[0], "to": max(logged)[0]}
        served = (row for row in log.served(route, **days) if (row["date"], row["currency"]) in logged)
        usable = (row for row in logged.values() if row["tau"])
        _same(route, usable, served, "date currency", "beta0 beta1 beta2 tau flat_below flat_above")


def _check_shifts(log: Log, entries: Sequence[Entry]) -> None:
    for day in sorted({each.about["applies_on"] for each in entries if each.kind == "day"}):
        rows = [row for each in log.of("shift", applies_on=day) for row in log.rows(each, "shifts.csv")]
        _compare(log, "shifts/", {"date": day}, rows, "day number", _SHIFT)


def _check_values(log: Log, entries: Sequence[Entry]) -> None:
    """The parameters in force on the latest day of applying, and each new notice's values."""

    def as_served(row: Row) -> Row:
        return row | {"tenor": "" if row["tenor"] == "0" else row["tenor"]}

    for day in sorted(each.about["applies_on"] for each in log.of("day"))[-1:]:
        listed = {
            name for name, each in CATALOGUE.items() if each.family in (Family.FUNDAMENTAL, Family.APPROVED)
        }
        rows = (as_served(row) for row in log.in_force(day) if row["parameter"] in listed)
        both = (map(_in_any_units, each) for each in (rows, log.served("parameters/", date=day)))
        _same("parameters/", next(both), next(both), _VALUE_KEY, f"{_VALUE} decision")
    notices = (each for each in entries if each.kind == "notice" and "head_hash" in each.about)
    for number in sorted({each.about["decision"] for each in notices}):
        rows = (
            as_served(row)
            for each in log.of("notice", decision=number)
            for row in log.rows(each, "values.csv")
        )
        _compare(log, f"notices/{number}/values/", {}, rows, f"{_VALUE_KEY} {_VALUE} is_fallback", "replaces")


def _in_any_units(row: Row) -> Row:
    """A limit in force follows later splits, which are not logged. Its notice is checked as decided."""
    return row | {"value": ""} if row["parameter"] == IN_SECURITIES else row


def _check_balancing(log: Log) -> None:
    """Each price for balancing deals is a logged settlement price plus its last logged adjustment."""
    route, days = "prices/balancing/", log.current("prices")
    adjustments = log.named_now([dict(each.about) for each in log.of("balancing-price")])
    made = {(row["instrument"], row["date"]): row["adjustment"] for row in adjustments}
    served = log.served(route)
    logged = [
        {
            "instrument": row["instrument"],
            "date": day,
            "price": f"{Decimal(row['price']) + Decimal(made.get((row['instrument'], day), 0)):f}",
        }
        for day in {row["date"] for row in served} & days.keys()
        for row in log.rows(days[day], "prices.csv")
    ]
    listed = {(row["instrument"], row["date"]) for row in served}
    _same(
        route,
        (row for row in logged if (row["instrument"], row["date"]) in listed),
        served,
        "instrument date",
        "price",
    )


def _check_disclosures(log: Log) -> None:
    """The last approved for each quarter and market."""
    logged = {(each.about["market"], each.about["quarter"]): each for each in log.of("disclosure")}
    rows = [
        row | {"of": " ".join(key)}
        for key, each in logged.items()
        for row in log.rows(each, "disclosure.csv")
    ]
    served = [
        as_text({"of": f"{each['market']} {each['quarter']}", "name": name, "value": value})
        for each in log.site.rows("disclosures/")
        for name, value in flattened({part: each[part] for part in _DISCLOSED})
    ]
    _same("disclosures/", rows, served, "of name", "value")


def _check_corrections(log: Log) -> None:
    logged = [as_text(each.about) for each in log.of("correction")]
    standard = {row["number"] for row in logged if not row["note"]}  # whose words depend on the language
    served = [row | {"note": ""} if row["number"] in standard else row for row in log.served("corrections/")]
    _same("corrections/", logged, served, "number", "source first_day last_day count note")
