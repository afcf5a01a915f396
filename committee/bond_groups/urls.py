from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.bond_groups import views
from core.menu import MenuItem, Section

app_name = "bond_groups"
urlpatterns = [
    path("work/groups/", views.groups, name="groups"),
    path("work/groups/editor/", views.editor, name="editor"),
    path("work/groups/editor/suggest/", views.suggest, name="suggest"),
    path("work/groups/editor/effect/", views.submit, name="submit"),
    path("work/groups/history/", views.history, name="history"),
    path("work/groups/group/<str:code>/", views.group, name="group"),
]
MENU = [MenuItem(Section.DAILY, _("Bond groups"), "bond_groups:groups", order=35)]
