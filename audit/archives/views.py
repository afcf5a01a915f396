from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.archives.jobs import start_archive
from audit.runs.models import Run
from core.access import Permission, actor_of, allow
from core.forms import cleaned


class ArchiveForm(forms.Form):
    side = forms.ChoiceField(choices=[("inputs", _("Inputs")), ("results", _("Results"))])


@allow(Permission.READ)
@require_POST
def start(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    return redirect(start_archive(actor_of(request), run, **cleaned(request, ArchiveForm)))
