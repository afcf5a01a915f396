from django.contrib.auth.hashers import make_password

from core.access import ACCOUNT_ROLES, COMMAND_LINE
from core.models import User
from kaserisk_site.accounts.services import create_account
from kaserisk_site.demo import cast
from kaserisk_site.demo.stage import Demo, scene


@scene(lambda timeline: timeline.opening, order=0)
def accounts(demo: Demo) -> None:
    for name, role in cast.ACCOUNTS.items():
        create_account(COMMAND_LINE, name, roles={role} & {*ACCOUNT_ROLES}, email=f"{name}@example.org")
    User.objects.update(password=make_password(cast.password()))  # hashing is slow by design, so do it once
