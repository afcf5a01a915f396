from django.urls import path

from audit.approvals import views

app_name = "approvals"
urlpatterns = [
    path("work/approvals/", views.approvals, name="list"),
    path("work/approvals/turn-on/", views.turn_on, name="turn_on"),
    path("work/approvals/<int:pk>/", views.approval, name="approval"),
    path("work/approvals/<int:pk>/approve/", views.approve, name="approve"),
    path("work/approvals/<int:pk>/decline/", views.decline, name="decline"),
]
