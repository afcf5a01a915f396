from django.urls import path
from django.utils.translation import gettext_lazy as _

from audit.runs import views
from core.menu import MenuItem, Section

app_name = "runs"
urlpatterns = [
    path("work/runs/", views.runs, name="runs"),
    path("work/runs/<int:pk>/", views.run, name="run"),
    path("work/runs/<int:pk>/replay/", views.replay, name="replay"),
    path("work/runs/<int:pk>/inputs/", views.download, {"side": "inputs"}, name="inputs"),
    path("work/runs/<int:pk>/results/", views.download, {"side": "results"}, name="results"),
]
MENU = [MenuItem(Section.RECORDS, _("Runs"), "runs:runs", order=60)]
