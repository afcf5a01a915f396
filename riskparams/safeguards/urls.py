from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.safeguards import views

app_name = "safeguards"
urlpatterns = [
    path("work/corrections/", views.report, name="report"),
    path("work/corrections/<int:pk>/", views.batch, name="batch"),
    path("work/corrections/<int:pk>/again/", views.run_again, name="again"),
]
MENU = [MenuItem(Section.RECORDS, _("Corrections and exceptions"), "safeguards:report", order=65)]
