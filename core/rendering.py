"""Makes `{{ form }}` use the project's own layout."""

from django.forms.renderers import TemplatesSetting


class FormRenderer(TemplatesSetting):
    form_template_name = "core/form.html"
