from kaserisk_site.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
DISPOSABLE_DATABASE = True
CELERY_TASK_ALWAYS_EAGER = True
