"""Settings, routes, the Celery app and the `kaserisk` command."""
