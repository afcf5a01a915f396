"""The witness, reading the site through Django's test client."""

from django.test import Client

from core import clock
from public.log.models import LogEntry
from public.log.notes import Verifier
from public.witness.memory import Memory
from public.witness.site import Site
from public.witness.visit import visit
from tests.guarded_market import publish_held
from tests.stock_market import run


class TestSite(Site):
    __test__ = False

    def __init__(self):
        super().__init__("http://testserver")
        self.client = Client()

    def fetch(self, path):
        response = self.client.get(path)
        return response.status_code, response.content


def published(*days):
    """Run each day on its evening, and take it through whatever holds it."""
    for day in days:
        with clock.travel(max(clock.now(), clock.at(day, 19))):
            run(day)
            publish_held()


def remembered():
    """What a witness would have kept of the log as it is now."""
    last = LogEntry.objects.last()
    return Memory(Verifier.parse(last.key), last.checkpoint)


def witness(memory=None, key=None, **options):
    """A new client has an empty public cache, as a restarted server would."""
    return visit(TestSite(), memory, key, **options)


def report(outcome):
    return "\n".join(map(str, outcome.report))
