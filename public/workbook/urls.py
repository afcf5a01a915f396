from django.urls import path

from public.workbook import views

app_name = "public_workbook"
urlpatterns = [path("prices/workbook.xlsx", views.download, name="prices")]
