from importlib import import_module

from django.apps import AppConfig
from django.db.backends.signals import connection_created

from kaserisk_site.operations.database import read_committed


class SiteConfig(AppConfig):
    name = "kaserisk_site"

    def ready(self) -> None:
        connection_created.connect(read_committed)
        import_module("kaserisk_site.celery")  # the tasks of lower layers are sent through its application
