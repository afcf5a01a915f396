from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.shifts import views

app_name = "shifts"
urlpatterns = [
    path("work/desk/", views.desk, name="desk"),
    path("work/desk/shift/", views.by_hand, name="by_hand"),
    path("work/desk/signals/<int:pk>/shift/", views.accept, name="accept"),
    path("work/desk/signals/<int:pk>/decline/", views.decline, name="decline"),
    path("work/shifts/", views.report, name="report"),
    path("work/shifts/why/<int:run>/<int:number>/<path:code>/", views.why, name="why"),
]
MENU = [
    MenuItem(Section.DAILY, _("Intraday desk"), "shifts:desk", order=15),
    MenuItem(Section.EVIDENCE, _("Intraday shifts"), "shifts:report", order=70),
]
