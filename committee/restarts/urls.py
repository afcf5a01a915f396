from django.urls import path

from committee.restarts import views

app_name = "restarts"
urlpatterns = [path("work/proposals/new/restart/", views.new, name="new")]
