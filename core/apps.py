from django.apps import AppConfig
from django.utils.formats import date_format, number_format
from django.utils.translation import gettext

from core import i18n
from core.features import APPS, START_UP_MODULES, feature_modules


class CoreConfig(AppConfig):
    name = "core"

    def ready(self) -> None:
        i18n.use_language(gettext, lambda day: date_format(day, "SHORT_DATE_FORMAT"), number_format)
        for app in APPS:
            for name in START_UP_MODULES:
                feature_modules(name, app)
