from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.studies import views
from core.menu import MenuItem, Section

app_name = "studies"
urlpatterns = [
    path("work/what-if/", views.what_if, name="what_if"),
    path("work/calibration/", views.calibration, name="calibration"),
    path("work/studies/<int:pk>/", views.study_page, name="study"),
    path("work/studies/<int:pk>/propose/", views.study_to_proposal, name="propose"),
]
MENU = [
    MenuItem(Section.EVIDENCE, _("What-if"), "studies:what_if", order=20),
    MenuItem(Section.EVIDENCE, _("Calibration"), "studies:calibration", order=30),
]
