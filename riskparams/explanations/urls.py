from django.urls import path

from riskparams.explanations import views

app_name = "explain"
urlpatterns = [path("work/runs/<int:pk>/why/<path:subject>/", views.explain_run, name="run")]
