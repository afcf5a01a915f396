import pytest

from marketdata.instruments.models import BEGINNING, Instrument, Kind


@pytest.fixture
def market(db):
    """Two shares, a bond, and the dollar with a spot and a swap instrument."""
    add = Instrument.objects.create
    dollar = add(code="USD", kind=Kind.CURRENCY)
    add(code="USDKZT_TOM", kind=Kind.FX_SPOT, underlying=dollar)
    add(code="USDKZT_0_001", kind=Kind.FX_SWAP, underlying=dollar)
    for security, t_plus in (
        (add(code="ALFA", kind=Kind.SHARE, isin="KZ1C00000017"), True),
        (add(code="BETA", kind=Kind.SHARE, currency="USD"), False),
        (add(code="ALFAb1", kind=Kind.BOND), True),
    ):
        security.t_plus_changes.create(effective_from=BEGINNING, t_plus=t_plus)
