"""The search's settings and the protection, as JSON that outlasts a restart."""

from dataclasses import asdict
from typing import Any

from planner.model import InputError, Settings, parse_settings
from planner.workspace.presets import LADDER, Level, Mix

SETTINGS, PROTECTION = "settings", "protection"


def settings_data(settings: Settings) -> object:
    return settings.model_dump(exclude_defaults=True)


def settings_from(data: object) -> Settings:
    try:
        return parse_settings(data or {})
    except InputError:
        return Settings()


def protection_data(protection: Level | Mix) -> object:
    return protection.name if isinstance(protection, Level) else asdict(protection)


def protection_from(data: Any) -> Level | Mix | None:  # noqa: ANN401
    if isinstance(data, str):
        return next((level for level in LADDER if level.name == data), None)
    try:
        return Mix(**data)
    except TypeError:
        return None
