from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.reviews import views
from core.menu import MenuItem, Section

app_name = "reviews"
urlpatterns = [
    path("work/reviews/", views.start, name="start"),
    path("work/reviews/go-live/", views.go_live, name="go_live"),
    path("work/proposals/<int:pk>/expert-values/", views.expert_values, name="experts"),
    path("work/runs/<int:pk>/workbook/<path:subject>/", views.download_workbook, name="workbook"),
]
MENU = [MenuItem(Section.COMMITTEE, _("Quarterly review"), "reviews:start", order=15)]
