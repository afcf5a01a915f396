from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.decisions import views
from core.menu import MenuItem, Section

app_name = "decisions"
urlpatterns = [
    path("work/decisions/", views.decisions, name="list"),
    path("work/decisions/<slug:number>/", views.decision, name="decision"),
    path("work/proposals/<int:pk>/close/", views.close_vote, name="close"),
    path("work/proposals/<int:pk>/publish/", views.publish, name="publish"),
]
MENU = [MenuItem(Section.COMMITTEE, _("Decisions"), "decisions:list", order=20, for_members=True)]
