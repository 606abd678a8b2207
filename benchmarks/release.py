"""What it takes to give the first release the same problem as this code."""

from dataclasses import replace
from pathlib import Path

from ltsp_runner import InputError, Week
from ltsp_runner.io.storing.week_tables import week_tables


def release_checkout(folder: Path | None) -> Path:
    """The folder as a whole path, or an `InputError` if it is no checkout."""
    if folder is None or not (folder / "ltsp_runner" / "__init__.py").is_file():
        what = f"{folder} is not a checkout." if folder else "The release is to be measured."
        raise InputError(
            f"{what} Make one with `git worktree add ../release ad1b90d`, and give it as"
            " --release ../release or in LTSP_RELEASE. Or leave it out with --planners search."
        )
    return folder.resolve()


def without_shortcuts(week: Week) -> Week:
    return replace(week, settings=replace(week.settings, shortcuts=False))


def release_tables(week: Week) -> dict[str, str]:
    """The release takes no shortcuts, and refuses a table that names the setting."""
    return week_tables(replace(week, settings=replace(week.settings, shortcuts=True)))
