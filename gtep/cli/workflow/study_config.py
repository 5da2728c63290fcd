"""The study that a bare `snakemake` is asked to run. No key on its command line is ignored."""

import json
from pathlib import Path
from typing import Any

from gtep.case.read.setting_values import canonical_key, tagged_setting
from gtep.case.vocabulary.spelling import suggestion
from gtep.cli.workflow.snakemake_internals import command_line_config
from gtep.errors import InputError
from gtep.pipeline import bundle
from gtep.pipeline.study.definition import Study
from gtep.pipeline.study.read import read_study
from gtep.settings import Settings

_OWN_KEYS = ("study", "out", "user")


def study_of(config: dict[str, Any], workflow: Any, is_module: bool) -> tuple[Study, Path, list[str]]:
    """The study, its output folder, and the arguments with which the gtep command would run it."""
    path = config.get("study", bundle.EXAMPLE_STUDY)
    typed, files, given = command_line_config(workflow) or ({}, [], _only_settings(config))
    is_named = isinstance(given.get("study"), str | int | float)  # In a provenance.json it is a mapping.
    if is_module and "study" in config:
        # The command line and config files are the parent workflow's, with keys of its own.
        given = _only_settings({**config, **given})
    elif files and not is_named:
        given, path = typed, files[-1]
        if len(files) > 1:
            raise InputError("Several config files are given. Name the study with --config study=FILE.")
    settings = {key: value for key, value in given.items() if key not in _OWN_KEYS}
    for key in settings:
        if not _is_setting(key):
            hint = suggestion(key, [*Settings.model_fields, *_OWN_KEYS])
            raise InputError(
                f"--config {key} is not a setting, `study` or `out`.{hint} "
                f"For rules of your own, write --config 'user={{{key}: VALUE}}', and read config['user']."
            )
    out = Path(str(config.get("out", "results")))
    if ".." in out.parts:
        out = out.resolve()  # Snakemake backs a file up under its own path, which must not climb.
    if {"{", "}"} & set(str(out)):
        raise InputError(
            f"Snakemake takes the braces in {out} for wildcards. Rename it, or use `gtep study`."
        )
    assignments = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
    return read_study(Path(str(path)), settings), out, ["study", str(path), "--out", str(out), *assignments]


def _only_settings(config: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if _is_setting(key)}


def _is_setting(key: object) -> bool:
    return isinstance(key, str) and (canonical_key(key) in Settings.model_fields or bool(tagged_setting(key)))
