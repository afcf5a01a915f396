"""The WSGI application, for `kaserisk serve` or any other server."""

import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kaserisk_site.settings")

_django = get_wsgi_application()

from kaserisk_site.operations.bodies import with_measured_bodies  # noqa: E402 - it needs the apps loaded
from kaserisk_site.operations.safety import require_safe_settings  # noqa: E402

application = with_measured_bodies(_django)

if not settings.DEBUG or settings.PUBLIC_URL:  # `runserver` with KASERISK_DEBUG is for development
    require_safe_settings()
reverse(
    "operations:health"
)  # imports every view now, before the server forks, and not in somebody's first request
