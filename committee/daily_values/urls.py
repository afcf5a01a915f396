from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.daily_values import views
from core.menu import MenuItem, Section

app_name = "daily_values"
urlpatterns = [
    path("work/proposals/new/repo-rate/", views.repo_rate, name="repo_rate"),
    path("work/proposals/new/default-rate/", views.default_rate, name="default_rate"),
    path("work/proposals/new/participant/", views.propose, name="propose"),
    path("work/participants/", views.participants, name="participants"),
    path("work/participants/<path:code>/", views.participant, name="participant"),
]
MENU = [MenuItem(Section.DAILY, _("Participants' own rates"), "daily_values:participants", order=90)]
