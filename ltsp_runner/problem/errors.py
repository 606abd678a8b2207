"""The errors that the library raises. Each message is complete and meant for the user."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager


class LtspError(Exception):
    """The base of every error that the library raises."""

    exit_status = 1


class InputError(LtspError):
    """A bad week, schedule, option or output folder. Each argument is one problem."""

    exit_status = 2

    @property
    def problems(self) -> tuple[str, ...]:
        return tuple(str(problem) for problem in self.args)

    def __str__(self) -> str:
        return "\n".join(self.problems)


def unreadable(path: object, error: OSError) -> InputError:
    """For a file that would not open. Windows denies access to one that another program holds."""
    advice = " If Excel or another program has it open, close it."
    return InputError(
        f"{path}: cannot be read ({error.strerror}).{advice * isinstance(error, PermissionError)}"
    )


class ModelError(LtspError):
    """A `.mod` file, or a modeller's `.dat` file, that cannot be used."""

    exit_status = 2


class TooLargeError(ModelError):
    """A model that expands beyond the limits on rows and memory."""


class EngineError(LtspError):
    """A solver that is unknown, missing or unlicensed, or that cannot do what was asked."""

    exit_status = 2


def unloadable(error: ImportError) -> EngineError:
    cause = " ".join(str(error).split())
    remedy = "Install the planner again. If a security policy blocks the file, have it allowed."
    return EngineError(f"A library cannot be loaded: {cause}\n{remedy}")


@contextmanager
def writing_temporary_files() -> Iterator[None]:
    """For a block or function that writes to the temporary folder alone, as openpyxl does."""
    try:
        yield
    except OSError as error:
        where = f" in {tempfile.tempdir}" if tempfile.tempdir else ""
        raise EngineError(
            f"Temporary files cannot be written{where}: {error.strerror}."
            " Set TMPDIR to a folder that you can write to, and that has room."
        ) from None


class NoPlanError(LtspError):
    """The run ended with no plan that is feasible in the models and passes the checker."""
