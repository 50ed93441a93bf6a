# SPDX-License-Identifier: GPL-3.0-or-later
"""Which settings take effect: the given ones that do not, and the defaults that do."""

from __future__ import annotations

from typing import Any, Iterable, Mapping

from ..ofdmlab_python import internal
from .keys import KEYS
from .scenario import DEFAULT_BITS, Scenario

Settings = Mapping[str, Any]

_EQUAL_TAPS = 6  # the core's default
_ITERATIVE_CODES = ("turbo", "ldpc", "rcpt")
_ALL_BUT_IDLE = "* -none -linear -awgn"


def _ignored_by(settings: Settings, section: str, key: str) -> str | None:
    """What keeps a key from taking effect, if anything does."""
    entries, name = settings[section], f"{section}.{key}"
    if name in ("antennas.combining", "antennas.mimo", "antennas.detector"):
        is_read = entries["rx"] > 1 == entries["tx"] if key == "combining" else entries["tx"] > 1
        return None if is_read else f"a link of {entries['tx']} by {entries['rx']} antennas"
    if name == "channel.frame_interval_ms" and "doppler_hz" not in entries:
        return "a channel without doppler_hz"
    if name == "loading.target_fer" and any(kind in settings["code"] for kind in _ITERATIVE_CODES):
        return None
    chooser = KEYS[name].chooser or getattr(Scenario.schema.readers[section], "shorthand", None)
    if key == chooser or chooser not in entries or section == "profile":
        return None
    model, readers = entries[chooser], (KEYS[name].read_by or _ALL_BUT_IDLE).split()
    is_read = model in readers or ("*" in readers and f"-{model}" not in readers)
    return None if is_read else f"{section}.{chooser} {model!r}"


def section_keys(settings: Settings) -> list[str]:
    """The full name of each key within a section."""
    sections = {name: entries for name, entries in settings.items() if isinstance(entries, dict)}
    return [f"{name}.{key}" for name, entries in sections.items() for key in entries]


def ignored_keys(settings: Settings) -> dict[str, str]:
    """Each key that has no effect, and what ignores it."""
    return {
        key: cause
        for key in section_keys(settings)
        if (cause := _ignored_by(settings, *key.split(".")))
    }


def warnings_about(scenarios: Iterable[Scenario]) -> list[str]:
    """Of scenarios that run together. A key is ignored only if none of them reads it."""
    ignored: dict[str, str] = {}
    read: set[str] = set()
    for scenario in scenarios:
        causes = ignored_keys(scenario.settings)
        ignored = {**causes, **ignored}
        read |= set(section_keys(scenario.settings)) - set(causes)
    return [f"{key} is ignored by {why}" for key, why in ignored.items() if key not in read]


def _defaults_of(scenario: Scenario) -> dict[str, Any]:
    settings = scenario.settings
    defaults: dict[str, Any] = {}
    for name, row in KEYS.items():
        section, _, key = name.rpartition(".")
        if row.default is not None:
            (defaults.setdefault(section, {}) if section else defaults)[key] = row.default
    sizes = ("oversampling", "fft_len", "cp_len", "sample_rate")
    defaults["profile"] = {key: getattr(scenario.profile, key) for key in sizes}
    defaults["amplifier"]["backoff_db"] = scenario.amplifier.backoff_db
    if settings["channel"]["model"] == "equal-taps":
        defaults["channel"]["taps"] = _EQUAL_TAPS
    loading = settings["loading"]
    if scenario.plan or settings.get("index_modulation", {}).get("scheme", "none") != "none":
        defaults["loading"] = {}
    elif internal.loader_takes_budget(loading["algorithm"]):
        if not {"total_bits", "rate"} & set(loading):
            defaults["loading"]["bits_per_carrier"] = DEFAULT_BITS
    return defaults


def with_defaults(scenario: Scenario) -> dict[str, Any]:
    """Its settings, and the defaults that take effect. As a scenario, they give the same run."""
    settings = dict(scenario.settings)
    for section, default in _defaults_of(scenario).items():
        if not isinstance(default, dict):
            settings.setdefault(section, default)
        elif section in settings:
            settings[section] = dict(settings[section])
            for key, value in default.items():
                if not _ignored_by(settings, section, key):
                    settings[section].setdefault(key, value)
    return settings
