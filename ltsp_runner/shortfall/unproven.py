"""What can be said of loads that nothing has shown to be impossible."""

from collections.abc import Sequence

from ltsp_runner.shortfall.findings import Finding
from ltsp_runner.shortfall.phrases import names


def out_of_time(interrupted: bool) -> Finding:
    why = "Nothing was found that makes this impossible, but"
    if interrupted:
        why += " the run was interrupted before the search had found room."
        return Finding("interrupted", why, "Let the run finish.")
    why += " the search found no room within its time limit."
    return Finding("time_limit", why, "Run again with a longer --time-limit.")


def refused(objections: Sequence[str]) -> Finding:
    listed = names(objections, "constraint")
    why = f"Nothing in the week was found to rule this out, but {listed} refused some routes."
    return Finding("model", why, f"Ease or remove {listed}.")
