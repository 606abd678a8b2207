"""A folder for the files that a translator reads."""

import tempfile

from ltsp_runner.errors import EngineError


def temporary_folder() -> "tempfile.TemporaryDirectory[str]":
    """Use it in a `with` block. A file that a virus scanner still holds is left behind."""
    try:
        return tempfile.TemporaryDirectory(prefix="ltsp-", ignore_cleanup_errors=True)
    except OSError as error:
        raise EngineError(
            f"The solvers need a temporary folder, and none can be made: {error.strerror}."
            " Set TMPDIR to a folder that you can write to."
        ) from None
