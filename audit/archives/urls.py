from django.urls import path

from audit.archives import views

app_name = "archives"
urlpatterns = [path("work/runs/<int:pk>/archive/", views.start, name="start")]
