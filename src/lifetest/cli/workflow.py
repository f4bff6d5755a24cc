"""`lifetest reproduce` and `lifetest study`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

Out = Annotated[
    Path | None, typer.Option(help="Write here, not to reports/ and results/.", metavar="DIR")
]
Size = Annotated[
    str, typer.Option(help="quick (fewer replicates), or paper (as many as asked for).")
]
Cores = Annotated[int | None, typer.Option(min=1, help="Cores to use. All of them by default.")]
ChunkSize = Annotated[
    int | None, typer.Option(min=1, help="Replicates per job. Results do not depend on it.")
]
RequireR = Annotated[
    bool, typer.Option("--require-r", help="Fail if the checks against R cannot run.")
]
Profile = Annotated[str | None, typer.Option(help="slurm, or the folder of a Snakemake profile.")]


def reproduce(
    papers: Annotated[
        list[str] | None, typer.Argument(help="All five by default.", metavar="[PAPER]...")
    ] = None,
    size: Size = "quick",
    out: Out = None,
    cores: Cores = None,
    chunk_size: ChunkSize = None,
    require_r: RequireR = False,
    profile: Profile = None,
) -> None:
    """Reproduce the five papers, with a verdict on every published number.

    Example: lifetest reproduce lindley-type2 --size paper --out my-reports
    """
    changes = {"papers": papers, "size": size, "chunk_size": chunk_size, "require_r": require_r}
    _run(changes, out, cores, profile)


def study(
    file: Annotated[Path, typer.Argument(help="The study file.", metavar="FILE.yaml")],
    out: Out = None,
    size: Size = "paper",
    cores: Cores = None,
    chunk_size: ChunkSize = None,
    require_r: RequireR = False,
    profile: Profile = None,
) -> None:
    """Run your own simulation study, from about 20 lines of YAML.

    Example: lifetest study examples/weibull-progressive.yaml --out my-study
    """
    studies = [str(file.absolute())]
    changes = {"studies": studies, "size": size, "chunk_size": chunk_size, "require_r": require_r}
    _run(changes, out, cores, profile)


def _run(changes: dict[str, Any], out: Path | None, cores: int | None, profile: str | None) -> None:
    from lifetest.pipeline.launch import launch, prepare

    run, folder = (
        prepare({key: value for key, value in changes.items() if value}, out),
        out or Path(),
    )
    for name, each in run.studies.items():
        samples = sum(setting.replicates for setting in each.settings if setting.is_simulated)
        print(
            f"{name}: {len(each.settings):,} settings, {samples:,} simulated samples",
            file=sys.stderr,
        )
    if launch(run, folder, cores, profile):
        print(
            f"error: The workflow stopped. The cause is above, and in {folder / run.results}/logs. "
            "The same command resumes it.",
            file=sys.stderr,
        )
        raise typer.Exit(1)
    first, *others = run.studies
    page = folder / run.reports / ("index" if others else f"{first}/report")
    print(f"Report: {page}.html and {page}.md")
    _mention_skipped_checks(
        [folder / run.reports / name / "crosscheck.csv" for name in run.studies]
    )


def _mention_skipped_checks(paths: list[Path]) -> None:
    import csv

    rows = (
        row for path in paths for row in csv.DictReader(path.read_text("utf-8").splitlines(True))
    )
    for note in dict.fromkeys(row["note"] for row in rows if row["status"] == "not-run"):
        print(f"Cross-check not run: {note}", file=sys.stderr)
