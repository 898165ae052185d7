"""Settings come from the environment; docs/configuration.md lists them."""

import tempfile
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import environ
import psutil

from graphbrew_web.data_folder import DataFolder

env = environ.Env()
DATA = DataFolder.from_environment()

SECRET_KEY = env.str("GRAPHBREW_SECRET_KEY", "") or DATA.secret_key()
DEBUG = env.bool("GRAPHBREW_DEBUG", False)
ALLOWED_HOSTS = env.list("GRAPHBREW_ALLOWED_HOSTS", default=["127.0.0.1", "localhost", "[::1]"])

INSTALLED_APPS = [
    "graphbrew_web",
    "jobs",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "ninja",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "graphbrew_web.middleware.SignInRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "graphbrew_web.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]
TIME_ZONE = env.str("GRAPHBREW_TIME_ZONE", "UTC")
USE_I18N = False

if env.str("GRAPHBREW_DATABASE_URL", ""):
    DATABASES = {"default": env.db_url("GRAPHBREW_DATABASE_URL")}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA.database,
            # A deferred transaction that turns into a write fails at once if another is writing.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL",
            },
        }
    }
DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}

LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 24 * 60 * 60  # also how long a sign-in link lasts
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword")
]
# Cookies ignore ports, so the default names would clash with other projects on localhost.
SESSION_COOKIE_NAME = "graphbrew_session"
CSRF_COOKIE_NAME = "graphbrew_csrf"

MEDIA_ROOT = DATA.subfolder("files")
SCRATCH_DIR = FILE_UPLOAD_TEMP_DIR = DATA.subfolder("scratch")
STATIC_ROOT = DATA.subfolder("static")
STATIC_URL = "static/"
STATICFILES_DIRS = [("plotly", str(files("plotly") / "package_data"))]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "whitenoise.storage.CompressedManifestStaticFilesStorage"},
}
WHITENOISE_KEEP_ONLY_HASHED_FILES = True

CELERY_BROKER_URL = env.str(
    "GRAPHBREW_BROKER_URL", f"redis+socket://{quote(str(DATA.broker_socket))}"
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# A request must not wait for a broker that is down: its job is safe in the database.
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "max_retries": 0}
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

JOB_TIME_LIMIT_SECONDS = env.float("GRAPHBREW_TIME_LIMIT_SECONDS", 6 * 60 * 60)
JOB_MEMORY_LIMIT = env.int("GRAPHBREW_MEMORY_LIMIT_MIB", 0) << 20 or int(
    0.8 * psutil.virtual_memory().total
)
JOB_LOST_AFTER_SECONDS = env.float("GRAPHBREW_LOST_AFTER_SECONDS", 30)
JOB_MAX_ATTEMPTS = env.int("GRAPHBREW_MAX_ATTEMPTS", 3)
HOST_LOCK_DIR = Path(env.str("GRAPHBREW_HOST_LOCK_DIR", tempfile.gettempdir()))

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": env.str("GRAPHBREW_LOG_LEVEL", "WARNING")},
    "loggers": {"django.request": {"level": "ERROR"}},
}
