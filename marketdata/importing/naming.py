"""Finding the instruments that a file's rows name."""

from collections import Counter
from collections.abc import Collection

import numpy as np
import pandas as pd

from core.bulk import read_frame
from core.i18n import msg
from marketdata.importing.models import UNKNOWN_INSTRUMENT
from marketdata.instruments.models import Instrument, Kind
from marketdata.instruments.queries import former_codes
from marketdata.reading import Findings
from marketdata.reading.problems import listed


def resolve_instruments(
    frame: pd.DataFrame, findings: Findings, kinds: Collection[str], column: str = "instrument"
) -> pd.DataFrame:
    """The rows that name an instrument of these kinds, or none, with its exact code in `column`.

    An ISIN, or a code in another case, stands for the one instrument that it fits. An unknown code is
    reported once, at its first row.
    """
    known = list(Instrument.objects.values_list("code", "isin", "kind"))
    kind_of = {code: kind for code, _isin, kind in known}
    aliases = {(alias.upper(), code) for code, isin, _kind in known for alias in (code, isin) if alias}
    claims = Counter(alias for alias, _code in aliases)
    meant = {alias: code for alias, code in aliases if claims[alias] == 1}
    meant |= {old.upper(): code for old, code in former_codes().items()}

    position, written = pd.factorize(frame[column])
    codes = [text if text in kind_of else meant.get(text.upper(), "") for text in written]
    faulty = [number for number, code in enumerate(codes) if kind_of.get(code) not in kinds]
    if faulty:
        numbers, firsts = np.unique(position, return_index=True)
        first_row = dict(zip(numbers.tolist(), firsts.tolist(), strict=True))
        unknown = [first_row[number] for number in faulty if not codes[number]]
        findings.reject(frame.iloc[unknown], column, UNKNOWN_INSTRUMENT)
        misplaced = [first_row[number] for number in faulty if codes[number]]
        allowed = ", ".join(kind for kind in Kind.values if kind in kinds)
        message = msg("This file is only for instruments of these kinds: %(kinds)s.", kinds=allowed)
        findings.reject(frame.iloc[misplaced], column, message)
    if renamed := [
        f"{text} → {code}" for text, code in zip(written, codes, strict=True) if code and code != text
    ]:
        findings.note(
            msg(
                "Instruments found by ISIN, by a former code or in another case: %(codes)s.",
                codes=listed(renamed),
            )
        )
        exact = np.array([*codes, None], dtype=object)[position]
        frame = frame.assign(**{column: pd.Series(exact, index=frame.index, dtype=object)})
    return frame[~np.isin(position, faulty)] if faulty else frame


def instrument_facts(frame: pd.DataFrame, column: str = "instrument") -> pd.DataFrame:
    """The `kind` and `currency` of each row's instrument, with the frame's index."""
    known = read_frame(Instrument.objects.all(), "code", "kind", "currency").set_index("code")
    return known.reindex(frame[column]).set_axis(frame.index)
