"""The values from which a day's ranges and corridors follow. A run stores them, so that a shift can too."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.numbers import Bools, Floats, Ints
from riskparams.formulas.stock.inputs import Currency, Rules

_BY_INSTRUMENT = ("rate", "rise", "fall", "accrued", "face", "payments")


@dataclass(frozen=True)
class Morning:
    """`Morning(**results["morning"])` reads a run's. A shift replaces values and takes the bounds again.

    Days count from the day of applying. Arrays have the instruments of `securities` on their last axis.
    """

    securities: pd.DataFrame
    """By code: rules, currency, price, tenge_price, places, margin_rate, concentration_rate, reach_down and
    reach_up (both MR / x_pr), max_price_fall, max_price_rise, monitoring, rate_corridor_ratio, and
    default_floor (SDL, after the dividend rule). Since edition 2 also redeemed_in, due_1 and due_2."""
    key_days: Ints
    rate: Floats
    rise: Floats
    fall: Floats
    """RepoR, `H` and `L` by key tenor."""
    settlement_days: Ints
    accrued: Floats
    face: Floats
    payments: Floats
    """By settlement day, in percent of today's face: 0, 100 and 0 for whatever is not a clean-price bond."""
    tenge_default: float
    currencies: Mapping[str, Currency]

    @classmethod
    def joined(cls, parts: Sequence[Morning]) -> Morning:
        """The mornings of one day's instruments as one, in order of code."""
        securities = pd.concat([part.securities for part in parts])
        order = securities.index.argsort()
        arrays: dict[str, Any] = {
            name: np.hstack([getattr(part, name) for part in parts])[:, order] for name in _BY_INSTRUMENT
        }
        return replace(parts[0], securities=securities.iloc[order], **arrays)

    def only(self, codes: Sequence[str]) -> Morning:
        """The same for some of the instruments."""
        positions = [self.securities.index.get_loc(code) for code in codes]
        arrays = {name: getattr(self, name)[:, positions] for name in _BY_INSTRUMENT}
        return replace(self, securities=self.securities.loc[list(codes)], **arrays)

    def column(self, name: str) -> Any:
        return self.securities[name].to_numpy()

    def outstanding_after(self, days: int) -> Bools:
        """Which instruments have not been redeemed by then."""
        return np.broadcast_to(self.securities.get("redeemed_in", np.inf), len(self.securities)) > days

    def due_by(self, line: int) -> Floats:
        """What a dirty-price bond pays by one of the settlement days, in tenge; 0 for anything else."""
        return np.broadcast_to(self.securities.get(f"due_{line}", 0.0), len(self.securities))

    def following(self, *rules: Rules) -> Bools:
        """Which instruments follow one of these rules."""
        return self.securities["rules"].isin([each.value for each in rules]).to_numpy()

    def settling_in(self, currency: str) -> Bools:
        """Which instruments settle in a foreign currency: all if it is a common one, else its own."""
        own = np.asarray(self.securities["currency"] == currency)
        return (own | self.currencies[currency]["common"]) & ~self.following(Rules.BASKET)
