"""Accounts for tests, named by role."""

from django.contrib.auth.models import Group

from core.models import User

PASSWORD = "a-password-for-tests"


def make_account(name, *roles):
    """The account `name`, made if it is not there yet."""
    user = User.objects.filter(username=name).first() or User.objects.create_user(
        name, f"{name}@example.org", PASSWORD
    )
    user.groups.add(*(Group.objects.get_or_create(name=role.value)[0] for role in roles))
    return user
