from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.daily import views

app_name = "daily"
urlpatterns = [
    path("work/daily/", views.days, name="days"),
    path("work/daily/run/", views.run, name="run"),
    path("work/daily/redo/", views.redo_stale, name="redo"),
    path("work/daily/<int:pk>/", views.day, name="day"),
    path("work/daily/<int:pk>/again/", views.run_again, name="again"),
    path("work/daily/<int:pk>/publish/", views.publish, name="publish"),
    path("work/daily/figures/<int:pk>/", views.figures, name="figures"),
]
MENU = [MenuItem(Section.DAILY, _("End of day"), "daily:days", order=10)]
