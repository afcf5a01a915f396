"""django-allauth ships no Kazakh and Django's has gaps, which `locale/libraries` fills."""

from pathlib import Path

import allauth
import django
import polib
import pytest
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import translation

from tools.translations import LOCALE


def test_a_weak_password_is_refused_in_kazakh():
    with translation.override("kk"), pytest.raises(ValidationError) as refusal:
        validate_password("12345678")

    assert refusal.value.messages == [
        "Құпиясөз тым қысқа. Онда кемінде 12 таңба болуы керек.",
        "Бұл құпиясөз тым кең таралған.",
        "Бұл құпиясөз тек цифрлардан тұрады.",
    ]


def test_two_new_passwords_that_differ_are_refused_in_kazakh(staff_client):
    typed = {"password1": "a long new password", "password2": "another new password"}

    with translation.override("en"):  # the request's language does not outlast the test
        page = staff_client.post(reverse("account_change_password"), typed, headers={"accept-language": "kk"})

    assert "Екі өріске де бірдей құпиясөз енгізіңіз." in page.text


def test_the_libraries_still_use_every_string_that_is_translated_for_them():
    packages = Path(django.__file__).parent, Path(allauth.__file__).parent
    folders = packages[0] / "conf", packages[0] / "contrib" / "auth", packages[1]
    theirs = {
        entry.msgid
        for folder in folders
        for entry in polib.pofile(str(folder / "locale/en/LC_MESSAGES/django.po"))
    }
    ours = {entry.msgid for entry in polib.pofile(str(LOCALE / "libraries/kk/LC_MESSAGES/django.po"))}

    assert ours
    assert ours - theirs == set()
