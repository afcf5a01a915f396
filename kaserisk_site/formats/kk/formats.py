"""Django ships no Kazakh formats. They are the same as the Russian ones."""

from kaserisk_site.formats.ru.formats import *  # noqa: F403
