from django.urls import path

from committee.voting import views

app_name = "voting"
urlpatterns = [
    path("work/proposals/<int:pk>/open/", views.open_vote, name="open"),
    path("work/proposals/<int:pk>/vote/", views.vote, name="vote"),
]
