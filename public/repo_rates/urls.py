from django.urls import path

from public.repo_rates import views

app_name = "public_repo_rates"
urlpatterns = [path("prices/repo-rates/", views.repo_rates, name="repo_rates")]
