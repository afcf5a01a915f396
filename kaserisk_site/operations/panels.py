"""Alerts on the home page."""

from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from audit.jobs.heartbeat import worker_is_alive
from core.access import Permission, request_permissions
from core.i18n import msg
from core.panels import panel
from kaserisk_site.operations.alerts import PAGES, active_alerts


@panel("home", order=0)
def alerts(request: HttpRequest, _subject: object) -> SafeString | None:
    """Shown to those who can do something about them."""
    if not request_permissions(request) & {Permission.RUN_CALCULATIONS, Permission.MANAGE_ACCOUNTS}:
        return None
    may_read = Permission.READ in request_permissions(request)
    messages: list[object] = [
        format_html('{} <a href="{}">{}</a>', message, reverse(PAGES[name]), msg("Open"))
        if may_read and name in PAGES
        else message
        for name, message in active_alerts().items()
    ]
    if not worker_is_alive():
        messages.append(msg("No worker has answered lately, so imports and calculations will wait."))
    return format_html_join("", '<p class="notice warning">{}</p>', ((message,) for message in messages))
