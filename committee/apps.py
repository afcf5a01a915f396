from django.apps import AppConfig


class CommitteeConfig(AppConfig):
    name = "committee"

    def ready(self) -> None:
        from committee.members.queries import seat_roles
        from core.access import ROLE_SOURCES

        ROLE_SOURCES.add("seats", seat_roles)
