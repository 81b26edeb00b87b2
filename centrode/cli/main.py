"""The commands and their flags. Each imports its work when it runs, so that `--help` answers at once."""

from __future__ import annotations

import gc
import os
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    help="Turns a wanted motion into checked parts: gears, cams, copiers, rolling centrodes and linkages.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Designs = Annotated[list[Path], typer.Argument(metavar="DESIGN...", help="Design files (TOML).", show_default=False)]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Replace a value, as in teeth.module=3.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the report alone, as JSON.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")]


@app.command()
def build(
    designs: Designs,
    *,
    out: Annotated[
        Path | None, typer.Option("-o", "--out", metavar="FOLDER", help="Default: out/<design name>.")
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(metavar="FORMATS", help="See `centrode list`. Default: dxf,step,html, and 3mf for printing."),
    ] = None,
    changes: Changes = None,
    force: Annotated[bool, typer.Option("--force", help="Write the files even if a check fails.")] = False,
    json: Json = False,
    show: Annotated[bool, typer.Option("--open", help="Show the report in a browser.")] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Build again whenever a design or its data is saved.")] = False,
    debug: Debug = False,
) -> None:
    """Build designs, check them and write their files."""
    from centrode.cli.building import BuildOptions, run_designs

    options = BuildOptions(changes=changes or [], out=out, to=to or "", force=force, json=json, show=show, debug=debug)
    raise typer.Exit(run_designs(designs, options, watch=watch))


@app.command()
def check(designs: Designs, *, changes: Changes = None, json: Json = False, debug: Debug = False) -> None:
    """Print the figures and checks of designs. Writes nothing."""
    from centrode.cli.building import BuildOptions, run_designs

    raise typer.Exit(run_designs(designs, BuildOptions(changes=changes or [], json=json, debug=debug)))


@app.command()
def edit(
    design: Annotated[
        Path | None, typer.Argument(help="A design file or a report.json. Default: choose from the samples.")
    ] = None,
    *,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Default: any that is free.", show_default=False)
    ] = 0,
    no_open: Annotated[bool, typer.Option("--no-open", help="Only print the address.")] = False,
) -> None:
    """Edit a design in the browser, and see it run as it changes."""
    from centrode.cli.editing import run_editor
    from centrode.cli.terminal import guarded

    raise typer.Exit(guarded(lambda: run_editor(design, port=port, show=not no_open)))


@app.command()
def new(
    sample: Annotated[str, typer.Argument(help="A sample or a kind; see `centrode list`.")],
    file: Annotated[Path | None, typer.Argument(help="Default: SAMPLE.toml.")] = None,
) -> None:
    """Start a design from a commented sample."""
    from centrode.cli.catalogue import copy_sample
    from centrode.cli.terminal import guarded

    raise typer.Exit(guarded(lambda: copy_sample(sample, file)))


@app.command("list")
def list_all() -> None:
    """List samples, kinds, formats and processes, plugins included."""
    from centrode.cli.catalogue import print_catalogue
    from centrode.cli.terminal import guarded

    raise typer.Exit(guarded(print_catalogue))


@app.command()
def sweep(
    design: Annotated[Path, typer.Argument(help="A design file.")],
    *,
    vary: Annotated[list[str], typer.Option(metavar="KEY=FROM:TO:COUNT", help="A key to vary; give one or two.")],
    figure: Annotated[list[str], typer.Option(metavar="NAME", help="A figure to chart; see `centrode check --json`.")],
    out: Annotated[
        Path | None,
        typer.Option("-o", "--out", metavar="FILE", help="PNG, SVG or PDF. Default: out/<design name>/<figure>.png."),
    ] = None,
    changes: Changes = None,
    debug: Debug = False,
) -> None:
    """Vary one or two keys and chart a figure, with the CSV beside it."""
    from centrode.cli.sweeping import run_sweep
    from centrode.cli.terminal import guarded

    raise typer.Exit(guarded(lambda: run_sweep(design, vary, figure, out, changes or []), file=design, debug=debug))


@app.command()
def schema() -> None:
    """Print the JSON Schema of design files, for editors."""
    from centrode.cli.catalogue import print_schema
    from centrode.cli.terminal import guarded

    raise typer.Exit(guarded(print_schema))


def run() -> None:
    # The arrays are small, so a pool of linear-algebra threads would only cost its start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects that all stay alive; collecting among them costs a tenth of a build's time.
    gc.set_threshold(200_000, 20, 20)
    try:
        app()
    finally:
        gc.freeze()  # Spares the last collection, as the interpreter exits.
