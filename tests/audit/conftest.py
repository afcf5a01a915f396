"""Runs of a small calculation."""

from datetime import date

import numpy as np
import pytest

from audit.runs.services import compute, store
from tests.audit.samples import DOUBLING


@pytest.fixture
def make_run(staff):
    def make(prices=(1.0, 2.0), as_of=date(2024, 3, 1), market="stock"):
        inputs = {"codes": [f"S{i}" for i in range(len(prices))], "prices": np.array(prices)}
        return store(staff, compute(DOUBLING, inputs), market=market, as_of=as_of)

    return make
