from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.values import participant_views, views
from core.menu import MenuItem, Section

app_name = "values"
urlpatterns = [
    path("work/proposals/new/parameters/", views.parameters, name="parameters"),
    path("work/proposals/new/value/", views.single, name="single"),
    path("work/proposals/new/opening/", views.opening, name="opening"),
    path("work/proposals/new/repo-rate/", views.repo_rate, name="repo_rate"),
    path("work/proposals/new/default-rate/", views.default_rate, name="default_rate"),
    path("work/proposals/new/swap-rate/", views.swap_rate, name="swap_rate"),
    path("work/proposals/new/futures-price/", views.futures_price, name="futures_price"),
    path("work/proposals/new/participant/", views.for_participant, name="for_participant"),
    path("work/participants/", participant_views.participants, name="participants"),
    path("work/participants/<path:code>/", participant_views.participant, name="participant"),
]
MENU = [MenuItem(Section.DAILY, _("Participants' own rates"), "values:participants", order=90)]
