from django.urls import path

from committee.fixings import views

app_name = "exclusions"
urlpatterns = [
    path("work/proposals/new/exclusion/", views.new, name="new"),
]
