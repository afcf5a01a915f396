from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "kaserisk_site"

    def ready(self) -> None:
        import_module("kaserisk_site.celery")  # the tasks of lower layers are sent through its application
