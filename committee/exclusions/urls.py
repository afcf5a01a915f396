from django.urls import path

from committee.exclusions import views

app_name = "exclusions"
urlpatterns = [
    path("work/proposals/new/exclusion/", views.new, name="new"),
]
