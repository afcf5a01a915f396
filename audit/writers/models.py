from django.db import models


class WriterLease(models.Model):
    """When a process last vouched for its long transaction on PostgreSQL, by the database's clock."""

    backend = models.IntegerField(primary_key=True)
    renewed_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.backend} {self.renewed_at}"
