"""Settings, read from the environment and from `kaserisk.env` in the home folder.

docs/operations.md lists them. Reading them touches no database and writes nothing.
"""

import secrets
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from core.features import APPS
from kaserisk_site import environment as env

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates and translations inside the package; a checkout keeps them beside it.
RESOURCES = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
KASERISK_HOME = env.open_home()

# The address, and what follows from having a public one

PUBLIC_URL = env.address("KASERISK_URL")
SITE_URL = PUBLIC_URL or "http://127.0.0.1:8000"  # for links in e-mail; `serve` puts in its own port
DEBUG = env.flag("KASERISK_DEBUG")
ALLOWED_HOSTS = [
    "127.0.0.1",
    "localhost",
    "[::1]",
    *env.hosts(PUBLIC_URL),
    *env.words("KASERISK_ALLOWED_HOSTS"),
]

SECRET_KEY_FILE = KASERISK_HOME / "secret_key"
_kept_key = env.text("KASERISK_SECRET_KEY") or env.content(SECRET_KEY_FILE)
SECRET_KEY_IS_KEPT = bool(_kept_key)
SECRET_KEY = _kept_key or secrets.token_urlsafe(50)  # enough for `calc` and `init`; nothing is served with it
LOG_SECRET = env.text("KASERISK_LOG_SECRET")  # the public log's key derives from it, else from SECRET_KEY

if PUBLIC_URL.startswith("https://"):
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^health/$", "^metrics/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
ALLAUTH_TRUSTED_PROXY_COUNT = env.count("KASERISK_PROXIES", 1 if PUBLIC_URL else 0, least=0)

# The site

INSTALLED_APPS = [
    *reversed(APPS),
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_htmx",
    "rest_framework",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "kaserisk_site.operations.middleware.observe",
    "kaserisk_site.operations.middleware.protect",
    "kaserisk_site.caching.middleware.PublicCacheMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "core.middleware.PageRulesMiddleware",
]
ROOT_URLCONF = "kaserisk_site.urls"
WSGI_APPLICATION = "kaserisk_site.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [RESOURCES / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "core.templatetags.kaserisk",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "core.menu.page_context",
            ],
        },
    }
]
FORM_RENDERER = "core.rendering.FormRenderer"
DATA_UPLOAD_MAX_MEMORY_SIZE = 10_000_000  # any body but a file; 10,000 quotes fit, however they are indented
WEB_PROCESSES = env.count("KASERISK_WEB_PROCESSES", 2)
WEB_THREADS = env.count("KASERISK_WEB_THREADS", 4)

STATIC_URL = "/static/"
STATICFILES_DIRS = [("plotly", str(distribution("plotly").locate_file("plotly/package_data")))]
WHITENOISE_USE_FINDERS = True

LANGUAGES = [("kk", "Қазақша"), ("ru", "Русский"), ("en", "English")]
LANGUAGE_CODE = env.choice("KASERISK_LANGUAGE", ["en", "kk", "ru"])
LOCALE_PATHS = [RESOURCES / "locale", RESOURCES / "locale" / "libraries"]
FORMAT_MODULE_PATH = ["kaserisk_site.formats"]
TIME_ZONE = "Asia/Almaty"
USE_TZ = True

# The database

DATABASES = {"default": env.database("DATABASE_URL", KASERISK_HOME / "kaserisk.sqlite3")}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DISPOSABLE_DATABASE = False  # only the tests' database may be flushed
CACHES = {
    # Counts failed sign-ins, so every process must see it, and it must outlast the broker.
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "shared_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    },
    "local": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
}

# Jobs

REDIS_URL = env.redis("REDIS_URL")
QUEUE_FOLDER = KASERISK_HOME / "queue"
WORKER_PROCESSES = env.count("KASERISK_WORKER_PROCESSES", 2)
JOB_LEASE_SECONDS = env.count("KASERISK_JOB_LEASE_SECONDS", 40)
JOB_LIMIT_SECONDS = env.count("KASERISK_JOB_LIMIT_SECONDS", 3600)
WRITE_WAIT_SECONDS = env.count("KASERISK_WRITE_WAIT_SECONDS", 10)  # then a request that writes gets 503
RUN_PARTS = env.count("KASERISK_RUN_PARTS", 4 if REDIS_URL else 1)

CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "socket_timeout": 5, "max_retries": 0}
    # Together, these stop a busy worker from holding a message that an idle one could take.
    CELERY_WORKER_PREFETCH_MULTIPLIER, CELERY_TASK_ACKS_LATE = 1, True
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "kaserisk_site.operations.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        **dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), str(QUEUE_FOLDER)),
        "polling_interval": 0.1,
    }
    CELERY_WORKER_PREFETCH_MULTIPLIER = 100
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # a worker waits for the broker however long it takes
CELERY_TASK_PUBLISH_RETRY = False  # a request does not: the sweep delivers what was not sent
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_TASK_ALWAYS_EAGER = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "kaserisk"
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 1_000_000  # kilobytes; a process that grew past it is then replaced
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # keeps no state: the job table knows what has been done
CELERY_BEAT_SCHEDULE = {
    task: {"task": f"kaserisk.{task}", "schedule": seconds, "options": {"expires": max(seconds, 30)}}
    for task, seconds in (("tick", 60), ("sweep", JOB_LEASE_SECONDS / 4))
}
if env.flag("KASERISK_NO_SCHEDULE"):  # for a copy of the real thing, which should start nothing by itself
    del CELERY_BEAT_SCHEDULE["tick"]

# The end-of-day run

INBOX = env.folder("KASERISK_INBOX")  # files left in INBOX/KIND/ are imported
INBOX_QUIET_SECONDS = env.count("KASERISK_INBOX_QUIET_SECONDS", 30, least=0)  # or it is still being written
END_OF_DAY_AT = env.time_of_day("KASERISK_END_OF_DAY_AT", "18:30")
END_OF_DAY_MINUTES = env.count("KASERISK_END_OF_DAY_MINUTES", 60)  # after which it counts as late
CURVE_KEY_TENORS = env.years("KASERISK_CURVE_KEY_TENORS", "0.25,0.5,1,2,3,5,7,10")  # RM 17.5
SETTLEMENT_CURRENCIES = env.words(
    "KASERISK_SETTLEMENT_CURRENCIES", "USD"
)  # with corridors for every security

# Accounts

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS: list[dict[str, Any]] = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
LOGIN_URL = "/accounts/login/"
LOGIN_REDIRECT_URL = "/work/"
SESSION_COOKIE_AGE = 12 * 3600
ACCOUNT_ADAPTER = "kaserisk_site.accounts.adapters.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_RATE_LIMITS = {"login": "60/m/ip", "login_failed": "20/m/ip,5/5m/key"}

REQUIRE_TOTP = env.flag("KASERISK_REQUIRE_TOTP")
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True  # addresses are entered by administrators
MFA_TOTP_ISSUER = "kaserisk"
MFA_TOTP_TOLERANCE = 1

OIDC_ISSUER = env.url("KASERISK_OIDC_ISSUER", "https", "http")
SOCIALACCOUNT_ADAPTER = "kaserisk_site.accounts.adapters.SingleSignOnAdapter"
if OIDC_ISSUER:
    _provider = {
        "provider_id": "sso",
        "name": "SSO",
        "client_id": env.required("KASERISK_OIDC_CLIENT_ID"),
        "secret": env.required("KASERISK_OIDC_SECRET"),
        "settings": {"server_url": OIDC_ISSUER.rstrip("/"), "oauth_pkce_enabled": True},
    }
    SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [_provider]}}

# The API, and the cache of everything public

PUBLIC_CACHE_MB = env.count("KASERISK_PUBLIC_CACHE_MB", 128, least=0)  # in each web process
API_REQUESTS_PER_MINUTE = env.count("KASERISK_API_REQUESTS_PER_MINUTE", 1200)
API_ACTION = "audit.trail.services.action"  # holds a conditional write; core cannot import it
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "kaserisk_site.tokens.authentication.BearerTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAdminUser"],  # nobody: routes state theirs
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "core.api.schema.OperationSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "core.api.errors.exception_handler",
    "NUM_PROXIES": ALLAUTH_TRUSTED_PROXY_COUNT,
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "kaserisk",
    "VERSION": "1",
    "DESCRIPTION": "Routes under `public/` are open to all; the rest take a token. Decimals are strings, and "
    "rates are in percent. Lists are paged: follow `next` until it is null.",
    "APPEND_COMPONENTS": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    "POSTPROCESSING_HOOKS": [],
    "SCHEMA_COERCE_PATH_PK": False,
}

# Mail, logs and metrics

vars().update(env.mail("KASERISK_EMAIL_URL", KASERISK_HOME / "outbox"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.text("KASERISK_EMAIL_FROM", "kaserisk@localhost")

METRICS_TOKEN = env.text("KASERISK_METRICS_TOKEN")
LOG_LEVEL = env.choice("KASERISK_LOG_LEVEL", ["INFO", "WARNING"] if PUBLIC_URL else ["WARNING", "INFO"])
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "kaserisk_site.operations.logs.JsonFormatter"},
        "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
    },
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": env.choice("KASERISK_LOG_FORMAT", ["json", "text"]),
        }
    },
    "root": {"handlers": ["stderr"], "level": LOG_LEVEL},
    "loggers": {
        "django": {"handlers": [], "level": LOG_LEVEL},
        "django.request": {"level": "ERROR"},  # every request is logged once, with its status
        "celery": {"level": "WARNING"},
    },
}
