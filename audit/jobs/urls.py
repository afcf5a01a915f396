from django.urls import path
from django.utils.translation import gettext_lazy as _

from audit.jobs import views
from core.menu import MenuItem, Section

app_name = "jobs"
urlpatterns = [
    path("work/jobs/", views.jobs, name="jobs"),
    path("work/jobs/<int:pk>/", views.job, name="job"),
    path("work/jobs/<int:pk>/retry/", views.retry, name="retry"),
]
MENU = [MenuItem(Section.RECORDS, _("Jobs"), "jobs:jobs", order=65)]
