"""Finds the modules that an app's features contribute.

A feature is a sub-package of an app, such as `valuation.curves`. It joins the product by having modules with
well-known names, as an app does in Django itself.
"""

import pkgutil
from importlib import import_module
from pathlib import Path
from types import ModuleType

APPS = ("core", "audit", "marketdata", "valuation", "riskparams", "committee", "public", "kaserisk_site")
"""From the lowest layer to the highest."""

START_UP_MODULES = ("events", "imports", "jobs", "runs", "storing", "steps", "panels", "kinds", "checks")
"""Modules that register things, and so must be imported before the first request or job."""


def feature_modules(name: str, *apps: str) -> list[ModuleType]:
    """Import the module `name` of every feature that has one, in the given apps or in all."""
    return [
        import_module(f"{app}.{feature.name}.{name}")
        for app in apps or APPS
        for folder in import_module(app).__path__
        for feature in pkgutil.iter_modules([folder])
        if feature.ispkg and Path(folder, feature.name, f"{name}.py").exists()
    ]
