"""Importing this compiles the templates once, for all the reports of a run."""

from gtep.report.page import compile_templates

compile_templates()
