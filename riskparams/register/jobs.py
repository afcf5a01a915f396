from marketdata.instruments.renaming import ON_RENAMING
from riskparams.register.carrying import carry
from riskparams.register.models import Entry

ON_RENAMING.add(
    "register",
    lambda actor, renaming: carry(actor, Entry.objects.all(), {renaming.old_code: renaming.new_code}),
)
