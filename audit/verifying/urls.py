from django.urls import path

from audit.verifying import views

app_name = "verifying"
urlpatterns = [path("work/audit/verify/", views.page, name="page")]
