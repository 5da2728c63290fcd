"""The commands. Each imports what it needs, so that none pays for the others."""

import gc
import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from gtep import __version__
from gtep.cli.processes.memory_use import collect_garbage_rarely, fit_address_space, limit_note
from gtep.cli.terminal.text import plain, print_error, stdout
from gtep.errors import GtepError, InputError

app = typer.Typer(
    help="Plan generation, transmission and storage for a power system.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

CaseFolder = Annotated[Path, typer.Argument(metavar="CASE", help="A case's folder, or its workbook.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting. May be repeated.")
]
Cores = Annotated[int | None, typer.Option(min=1, metavar="N", help="Cores to use.", show_default="all")]
Ranks = Annotated[
    int, typer.Option(min=1, metavar="N", help="Share the operating years of a solve among N MPI ranks.")
]
Profile = Annotated[
    str | None, typer.Option(metavar="NAME", help="Run on a cluster: slurm, or a Snakemake profile's folder.")
]


def _show_version(is_asked: bool) -> None:
    if is_asked:
        stdout.print(f"gtep {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    fit_address_space()


@app.command()
def run(
    case: Annotated[
        Path, typer.Argument(metavar="CASE", help="A case's folder or workbook, or a PyPSA network (.nc).")
    ],
    out: OutFolder,
    assignments: Assignments = None,
    cores: Cores = None,
    profile: Profile = None,
    ranks: Ranks = 1,
) -> None:
    """Find the least-cost plan for a case. Ctrl-C keeps the best plan so far."""
    if case.suffix.lower() == ".nc":
        from gtep.cli.commands.run_network import run_network

        if profile or ranks > 1:
            raise InputError("A PyPSA network is solved in one process. Leave out --profile and --ranks.")
        return run_network(case, out, _overrides(assignments), cores)
    from gtep.cli.commands.launch import launch
    from gtep.pipeline.study.definition import single_run

    raise typer.Exit(launch(single_run(case, _overrides(assignments)), out, cores, profile, ranks))


@app.command()
def check(case: CaseFolder, assignments: Assignments = None) -> None:
    """List everything that is wrong with a case, without solving it."""
    from gtep.case.validate import check_folder

    report = check_folder(case, _overrides(assignments))
    stdout.print(plain(report))
    raise typer.Exit(0 if report.ok else 1)


@app.command()
def study(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A study's YAML, or a result's provenance.json.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder for the results.", show_default="results, beside FILE"),
    ] = None,
    cores: Cores = None,
    profile: Profile = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Validate, and list what would run.")] = False,
    assignments: Assignments = None,
    ranks: Ranks = 1,
) -> None:
    """Run every scenario of a study, and compare them."""
    from gtep.cli.commands.launch import launch
    from gtep.cli.workflow.session import Session
    from gtep.pipeline.study.read import read_study

    described, out = read_study(file, _overrides(assignments)), out or file.parent / "results"
    if not dry_run:
        raise typer.Exit(launch(described, out, cores, profile, ranks))
    session = Session(described, out, (), may_run=False)
    stdout.print(plain("\n".join(session.make_graph(locks=False).results)))
    session.print_notes()
    session.print_pending()


@app.command()
def alternatives(
    case: Annotated[
        Path, typer.Argument(metavar="CASE", help="A case, a study of one scenario, or a provenance.json.")
    ],
    out: OutFolder,
    slacks: Annotated[
        list[str] | None,
        typer.Option(
            "--slack", metavar="SHARE", help="The extra cost allowed. May be repeated.", show_default="0.02"
        ),
    ] = None,
    types: Annotated[
        list[str] | None,
        typer.Option(
            "--type",
            metavar="TYPE",
            help="A Type, or several joined by +. May be repeated.",
            show_default="each that can be built or retired",
        ),
    ] = None,
    assignments: Assignments = None,
    cores: Cores = None,
    profile: Profile = None,
) -> None:
    """Find the least and the most of each technology in plans that cost little more than the optimum."""
    from gtep.alternatives.request import Ranges, read_slacks
    from gtep.cli.commands.launch import launch
    from gtep.pipeline.study.read import read_alternatives

    ranges = Ranges(read_slacks(slacks or ["0.02"]), tuple(types or ()))
    raise typer.Exit(launch(read_alternatives(case, _overrides(assignments), ranges), out, cores, profile))


@app.command()
def compare(
    results: Annotated[
        list[Path],
        typer.Argument(metavar="A B [C]...", help="Folders of results. The first is the reference."),
    ],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the comparison.")],
) -> None:
    """Show how runs differ in builds, costs, emissions and prices, and in their inputs and settings."""
    from gtep.cli.commands.compare_runs import compare_runs

    compare_runs(results, out)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")]) -> None:
    """Write the example case, its version with planning years, a study, and a Snakefile to extend."""
    from gtep.cli.commands.example_study import write_example_study

    path = write_example_study(folder)
    stdout.print(
        plain(
            f"Wrote a case, a pathway and a study. Run the study with:\n  gtep study {shlex.quote(str(path))}"
        )
    )


@app.command()
def evaluate(
    case: CaseFolder,
    out: OutFolder,
    plan: Annotated[
        Path | None,
        typer.Option(
            metavar="RESULTS_OR_CSV",
            help="A run's folder, or a CSV file of a plan.",
            show_default="the existing fleet",
        ),
    ] = None,
    assignments: Assignments = None,
    cores: Cores = None,
    profile: Profile = None,
) -> None:
    """Dispatch a saved or edited plan over every hour of each year, future or weather year of a case."""
    from gtep.cli.commands.launch import launch
    from gtep.pipeline.bundle import EXISTING_FLEET
    from gtep.pipeline.study.definition import single_run

    described = single_run(case, _overrides(assignments), plan or EXISTING_FLEET)
    raise typer.Exit(launch(described, out, cores, profile))


@app.command()
def export(
    source: Annotated[
        Path,
        typer.Argument(metavar="SOURCE", help="A folder of results for a workbook, or a case for a model."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="A file that ends in .xlsx, .mps or .lp.")],
    assignments: Assignments = None,
) -> None:
    """Write results as a workbook, or a case's model for another solver."""
    has_results = any((source / name).is_file() for name in ("summary.json", "comparison/scenarios.csv"))
    if out.suffix.lower() == ".xlsx" or (has_results and out.suffix.lower() not in (".mps", ".lp")):
        from gtep.cli.commands.export_results import export_results

        return export_results(source, assignments, out)
    from gtep.cli.commands.export_case import export_case

    export_case(source, _overrides(assignments), out)


@app.command()
def clean(
    out: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")],
    everything: Annotated[bool, typer.Option("--all", help="Remove the last run's stages too.")] = False,
) -> None:
    """Free the space of cached stages that the last run did not use. The results stay."""
    from gtep.pipeline.cache import prune
    from gtep.pipeline.cache.store import Cache

    cache = Cache.of(out)
    if not cache.root.is_dir():
        raise InputError(f"{out} holds no cache. Name the --out folder of a run or a study.")
    with cache.locked():
        stdout.print(f"Freed {prune.clean(cache, keeps_last_run=not everything) / 1e6:,.1f} MB.")


def _overrides(assignments: list[str] | None) -> dict[str, Any]:
    from gtep.case.read.settings_files import parse_assignments

    return parse_assignments(assignments or [])


def main() -> None:
    collect_garbage_rarely()
    status = 1
    try:
        app(prog_name="gtep")
    except SystemExit as ending:
        status = int(ending.code or 0)
    except GtepError as error:
        print_error(error)
    except MemoryError:
        print_error(f"gtep ran out of memory.{limit_note()}")
    except OSError as error:
        print_error(f"{error.filename}: {error.strerror}." if error.filename else error)
    gc.freeze()  # Otherwise Python would look for cycles among all the libraries' objects as it exits.
    sys.exit(status)
