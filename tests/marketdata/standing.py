"""The T+ list as calculations read it."""

from marketdata.instruments.models import Instrument
from marketdata.instruments.queries import with_standing


def t_plus_on(day):
    return set(
        with_standing(Instrument.objects.all(), day).filter(t_plus=True).values_list("code", flat=True)
    )
