"""Setting up the demo, once, and never over real data."""

import pkgutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from importlib import import_module
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import connection
from django.db.models import Model

from audit.trail.models import Event
from audit.trail.services import record
from core import clock
from core.access import COMMAND_LINE
from core.errors import Refused
from core.i18n import msg
from core.models import Installation, User
from kaserisk_site.demo import scenes
from kaserisk_site.demo.events import DEMO_BUILT
from kaserisk_site.demo.stage import SCENES, Demo, Scene
from kaserisk_site.demo.timeline import Timeline
from kaserisk_site.operations.installation import has_tables, initialise

Progress = Callable[[Scene, float], object]


def prepare() -> bool:
    """Make the database ready for the demo, and say whether the demo is in it already."""
    if has_tables() and not Installation.holds_demo():
        refuse_real_data()
    initialise()
    if not Installation.holds_demo():
        return False
    if Event.objects.filter(kind=DEMO_BUILT.name).exists():
        return True
    _start_over()
    return False


def refuse_real_data() -> None:
    """Raise if there is any account or any market data."""
    tables = connection.introspection.table_names()
    telling: list[type[Model]] = [User, *apps.get_app_config("marketdata").get_models()]
    for model in telling:
        if model._meta.db_table in tables and model._default_manager.exists():
            raise Refused(
                msg(
                    "The database of %(home)s holds real data, so the demo will not use it. "
                    "Set KASERISK_HOME to a new folder, and leave DATABASE_URL unset.",
                    home=settings.KASERISK_HOME,
                )
            )


def programme(timeline: Timeline) -> list[tuple[datetime, Scene]]:
    """Every scene at each of its moments, in the order of playing."""
    for module in pkgutil.iter_modules(scenes.__path__):
        import_module(f"{scenes.__name__}.{module.name}")
    timed = [(moment, scene) for scene in SCENES for moment in scene.moments(timeline)]
    if late := [scene.name for moment, scene in timed if moment > clock.now()]:
        raise ValueError(f"These scenes are set in the future: {late}")
    return sorted(timed, key=lambda entry: (entry[0], entry[1].order))


def build(progress: Progress = lambda scene, seconds: None) -> None:
    """Play every scene into an empty database. `progress` hears of each, and of how long it took."""
    refuse_real_data()
    Installation.objects.update_or_create(pk=1, defaults={"is_demo": True})
    demo = Demo(Timeline(clock.today()))
    reached = demo.timeline.opening
    for moment, scene in programme(demo.timeline):
        started = time.perf_counter()
        # Scenes that share a moment must not turn the clock back.
        with clock.travel(max(moment, reached)), _jobs_at_once():
            scene.play(demo)
            reached = clock.now()
        progress(scene, time.perf_counter() - started)
    record(COMMAND_LINE, DEMO_BUILT)


@contextmanager
def _jobs_at_once() -> Iterator[None]:
    """No worker runs yet, and a queued job belongs to the moment of its scene."""
    before, settings.CELERY_TASK_ALWAYS_EAGER = settings.CELERY_TASK_ALWAYS_EAGER, True
    try:
        yield
    finally:
        settings.CELERY_TASK_ALWAYS_EAGER = before


def _start_over() -> None:
    """Clear away a demo whose set-up was interrupted. History cannot be deleted, so the whole file goes."""
    if connection.vendor != "sqlite":
        raise Refused(msg("The demo's set-up was interrupted. Give it a new, empty database."))
    path = connection.settings_dict["NAME"]
    connection.close()
    for ending in ("-wal", "-shm", ""):
        Path(f"{path}{ending}").unlink(missing_ok=True)
    initialise()
