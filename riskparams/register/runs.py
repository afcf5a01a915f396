"""Gives the pages of runs, which know a market only by its code, the markets' names."""

from audit.runs.kinds import MARKET_LABELS
from riskparams.catalogue import Market

for market in Market:
    MARKET_LABELS.add(market.value, market.label)
