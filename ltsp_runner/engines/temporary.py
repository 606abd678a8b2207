"""Files that a library must read from the disk, in a temporary folder."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ltsp_runner.problem.errors import writing_temporary_files


@contextmanager
def temporary_folder(files: Mapping[str, bytes]) -> Iterator[Path]:
    """A new folder with these files. One that a virus scanner still holds is left behind."""
    with ExitStack() as stack:
        with writing_temporary_files():
            made = tempfile.TemporaryDirectory(prefix="ltsp-", ignore_cleanup_errors=True)
            folder = Path(stack.enter_context(made))
            for name, content in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)
        yield folder
