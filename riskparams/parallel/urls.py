from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.parallel import views

app_name = "parallel"
urlpatterns = [path("work/parallel-run/", views.parallel_run, name="run")]
MENU = [MenuItem(Section.DAILY, _("Parallel run"), "parallel:run", order=90)]
