"""Price series in the form that a run stores."""

import numpy as np

from audit.runs.bundles import Bundle
from marketdata.formulas.series import Series

_ARRAYS = ("price", "high", "low", "quantity", "traded")


def pack(series: Series) -> Bundle:
    """Plain lists and arrays. Dates that every column shares are kept once."""
    shared = (series.dates == series.dates[:, :1]).all()
    return {
        "instruments": list(series.instruments),
        "venues": list(series.venues),
        "dates": series.dates[:, :1] if shared else series.dates,
        **{name: getattr(series, name) for name in _ARRAYS},
    }


def unpack(stored: Bundle) -> Series:
    """The series that `pack` was given."""
    dates = np.broadcast_to(stored["dates"], stored["price"].shape)
    return Series(
        tuple(stored["instruments"]), tuple(stored["venues"]), dates, *(stored[name] for name in _ARRAYS)
    )
