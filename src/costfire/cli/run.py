"""`costfire run`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from costfire.cli.study_options import StudyOptions, TrialsOption


def run(
    study: Annotated[Path, Argument(metavar="STUDY.toml", help="The file that states the study.")],
    how: StudyOptions,
    trials: TrialsOption = None,
) -> None:
    """Play a study: every graph, trial, cost, budget and policy."""
    from costfire.studies.keys import read_keys
    from costfire.studies.spec import build_study

    changes = {"trials": trials, "timeout": how.timeout}
    keys = read_keys(study) | {key: value for key, value in changes.items() if value is not None}
    how.carry_out(build_study(keys, study.parent))
