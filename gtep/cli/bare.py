"""What the Snakefile does when `snakemake` is run on it directly."""

import os
from pathlib import Path
from typing import Any

from gtep.cli.session import Session
from gtep.cli.text import print_error
from gtep.errors import GtepError
from gtep.pipeline import bundle
from gtep.pipeline.study.read import read_study


def open_session(config: dict[str, Any], configfiles: list[Path], out: Path) -> Session:
    """The study is `--config study=FILE`, or `--configfile FILE`, or the example."""
    path = Path(str(config.get("study") or (configfiles or [bundle.EXAMPLE_STUDY])[-1]))
    try:
        session = Session(read_study(path), out)
    except (GtepError, OSError) as error:
        print_error(error)
        os._exit(1)  # Snakemake would wrap any exception in a traceback of the Snakefile.
    session.announce()
    return session
