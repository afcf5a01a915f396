"""The evidence and the changes as one reader may see them. Pages and the API take their rows from here."""

import re
from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import Avg, Count, Max, Q
from django.http import Http404, HttpRequest

from core.access import Permission, request_permissions
from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import parse_decimal
from marketdata.instruments.models import Instrument
from riskparams.collateral.models import CollateralChange, Portfolio, PortfolioDay
from riskparams.collateral.queries import alias
from riskparams.collateral.services import MOST_CAUSES, causes
from riskparams.formulas.collateral.estimate import AMOUNTS
from riskparams.formulas.collateral.losses import excess, losses, typed_moves

Row = dict[str, Any]
LARGEST_MOVE = 1000
_STRESS = ("first_day", "last_day", "loss", "excess", "causes", "no_history")


def sees_names(request: HttpRequest) -> bool:
    return Permission.SEE_POSITIONS in request_permissions(request)


def who(participant: str, named: bool) -> Row:
    return {"alias": alias(participant), "participant": participant if named else None}


def participant_of(wanted: str) -> str:
    """The participant that an alias stands for."""
    for model in (Portfolio, PortfolioDay):
        for name in model.objects.values_list("participant", flat=True).distinct():
            if alias(name) == wanted:
                return str(name)
    raise Http404


def moves_from(text: str) -> dict[str, float]:
    """Typed moves, such as `ALFA -20; USD +15; * -10` in percent, as fractions by code."""
    moves = {}
    for part in filter(None, map(str.strip, re.split(r"[;\n]|,\s", text))):
        found = re.fullmatch(r"([^\s=:]+)[\s=:]+([^%]+)%?", part)
        percent = found and parse_decimal(found[2].strip().replace("−", "-").removeprefix("+"))
        if found is None or percent is None or not -100 <= percent <= LARGEST_MOVE:
            raise InvalidInput(
                msg(
                    "“%(value)s” is not a move. Write a code and a percent from -100 to %(most)s, "
                    "as in ALFA -20.",
                    value=part,
                    most=LARGEST_MOVE,
                )
            )
        moves[found[1]] = float(percent) / 100
    return moves


def known_moves(text: str) -> dict[str, float]:
    """`moves_from`, refusing a code that no instrument has: a misspelt one would hide a loss."""
    moves = moves_from(text)
    known = Instrument.objects.filter(code__in=moves).values_list("code", flat=True)
    for code in sorted(moves.keys() - {"*", *known}):
        raise InvalidInput(msg("There is no instrument “%(code)s”.", code=code))
    return moves


def portfolios(named: bool, moves: Mapping[str, float], only: str | None = None) -> list[Row]:
    """A row for each participant, the least covered first. With `moves`, the stress test is of those."""
    chosen = Q() if only is None else Q(participant=only)
    days, uncovered = PortfolioDay.objects.filter(chosen), Q(excess__gt=0)
    tested = days.values("participant").annotate(
        days=Count("pk"),
        uncovered_days=Count("pk", filter=uncovered),
        largest_excess=Max("excess", filter=uncovered),
        mean_excess=Avg("excess", filter=uncovered),
    )
    backtests: dict[str, Any] = {row["participant"]: row for row in tested}
    blamed: dict[str, Counter[str]] = {}
    for name, codes in days.filter(uncovered).order_by("-excess").values_list("participant", "causes"):
        blamed.setdefault(name, Counter()).update(codes)
    latest = Portfolio.objects.filter(chosen)
    held = {each.participant: each for each in (latest if moves else latest.defer("holdings"))}
    rows = [
        _backtest(backtests.get(name, {}), blamed.get(name, Counter()))
        | _latest(held.get(name), moves)
        | who(name, named)
        for name in held.keys() | backtests.keys()
    ]
    return sorted(
        rows,
        key=lambda row: (
            -(row["largest_excess"] or 0),
            -(row["stress_excess"] or 0),
            -(row["total"] or 0),
            row["alias"],
        ),
    )


def _backtest(found: Mapping[str, Any], blamed: Counter[str]) -> Row:
    days, uncovered, mean = found.get("days", 0), found.get("uncovered_days", 0), found.get("mean_excess")
    return {
        "days": days,
        "uncovered_days": uncovered,
        "coverage": round(100 * (1 - uncovered / days), 4) if days else None,
        "largest_excess": found.get("largest_excess"),
        "mean_excess": mean and round(mean, 2),
        "causes": [code for code, _ in blamed.most_common(MOST_CAUSES)],
    }


def _latest(portfolio: Portfolio | None, moves: Mapping[str, float]) -> Row:
    stress: Row = {"causes": [], "no_history": []}
    if portfolio and moves:
        rows = pd.DataFrame(portfolio.holdings)
        lost = losses(
            rows["exposure"].to_numpy(float), typed_moves(list(rows["code"]), list(rows["driver"]), moves)
        )
        loss = round(float(np.sum(lost)), 2)
        stress |= {"loss": loss, "excess": float(excess(loss, portfolio.total)), "causes": causes(rows, lost)}
    elif portfolio and portfolio.periods:
        stress = periods(portfolio)[0]
    return {
        **{name: getattr(portfolio, name, None) for name in ("date", *AMOUNTS)},
        "left_out": portfolio.left_out if portfolio else [],
        **{f"stress_{name}": stress.get(name) for name in _STRESS},
    }


def periods(portfolio: Portfolio) -> list[Row]:
    return [
        each | {name: date.fromisoformat(each[name]) for name in ("first_day", "last_day")}
        for each in portfolio.periods
    ]


def holdings(portfolio: Portfolio) -> list[Row]:
    """Only for those who may see positions."""
    return [
        dict(zip(portfolio.holdings, row, strict=True))
        for row in zip(*portfolio.holdings.values(), strict=True)
    ]


def change_report(change: CollateralChange, named: bool) -> Row:
    """Where a change is to one named participant's values, any detail would give that participant away."""
    withheld = change.singles_out and not named

    def amounts(before: float, after: float) -> Row:
        percent = round(100 * (after / before - 1), 2) if before else None
        return {"before": before, "after": after, "change": round(after - before, 2), "percent": percent}

    return {
        "subject": change.subject,
        "date": change.date,
        **amounts(change.before, change.after),
        "left_out": change.left_out,
        "withheld": withheld,
        "instruments": []
        if withheld
        else [{"instrument": code} | amounts(*both) for code, *both in change.instruments],
        "participants": []
        if withheld
        else [who(name, named) | amounts(*both) for name, *both in change.participants],
    }
