from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.members import views
from core.menu import MenuItem, Section

app_name = "members"
urlpatterns = [
    path("work/members/", views.members, name="list"),
    path("work/members/<slug:code>/seat/", views.give_seat, name="give"),
    path("work/members/<slug:code>/rules/", views.voting_rules, name="rules"),
    path("work/members/seats/<int:pk>/end/", views.end_seat, name="end"),
]
MENU = [MenuItem(Section.COMMITTEE, _("Members"), "members:list", order=90)]
