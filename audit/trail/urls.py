from django.urls import path
from django.utils.translation import gettext_lazy as _

from audit.trail import views
from core.menu import MenuItem, Section

app_name = "trail"
urlpatterns = [
    path("work/audit/", views.events, name="events"),
    path("work/audit/<int:number>/", views.event, name="event"),
]
MENU = [MenuItem(Section.RECORDS, _("Audit trail"), "trail:events", order=70)]
