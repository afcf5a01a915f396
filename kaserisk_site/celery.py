"""The Celery application: `celery --app kaserisk_site worker`, or `kaserisk worker`."""

import os

from celery import Celery
from celery.signals import setup_logging, worker_ready

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kaserisk_site.settings")

app = Celery("kaserisk")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@setup_logging.connect
def keep_djangos_logging(**_: object) -> None:
    """Having a receiver stops Celery from configuring the logs its own way."""


@worker_ready.connect
def catch_up(**_: object) -> None:
    """Do not wait for the schedule's first beat to resume what the last shutdown interrupted."""
    app.send_task("kaserisk.sweep")
