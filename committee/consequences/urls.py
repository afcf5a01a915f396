from django.urls import path

from committee.consequences import views

app_name = "consequences"
urlpatterns = [
    path("work/proposals/<int:pk>/consequences/", views.every_instrument, name="all"),
    path("work/proposals/<int:pk>/consequences/refresh/", views.refresh, name="refresh"),
]
