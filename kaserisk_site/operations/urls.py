from django.urls import path

from kaserisk_site.operations import views

app_name = "operations"
urlpatterns = [
    path("health/", views.health, name="health"),
    path("metrics/", views.metrics, name="metrics"),
]
