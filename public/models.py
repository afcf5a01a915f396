"""Each feature keeps its own models; Django finds them through this module."""

from core.features import feature_modules

feature_modules("models", "public")
