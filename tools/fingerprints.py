"""Record the models' statements as shipped: `python -m tools.fingerprints [FOLDER]`.

Run it after a change to `models/` that the search and the checker have been taught. Lines are only
ever added, since modellers keep copies of earlier releases.
"""

import sys
from pathlib import Path

from ltsp_runner.engines.changes import FINGERPRINTS, fingerprint
from ltsp_runner.engines.declarations import declarations
from ltsp_runner.engines.model_files import read_models


def record(folder: Path | None) -> None:
    models, lines = read_models(folder), set(FINGERPRINTS.read_text("utf-8").splitlines())
    for source in (models.tactical.source, models.sltsp.source):
        lines.update(fingerprint(source.name, one) for one in declarations(source.text))
    FINGERPRINTS.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8", newline="\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]) if sys.argv[1:] else None)
