"""The reports of a plan: `report.html`, `plan.xlsx`, and the files for hauliers and mills."""

from collections.abc import Callable

from ltsp_runner.problem.plan import Plan
from ltsp_runner.reports.figures import Figures

WORKBOOK, PAGE = "plan.xlsx", "report.html"
HANDOUTS = "handouts"  # the folder of those files
EDITED = "edited"  # the method of a plan whose files were changed by hand
REPLANNED = "replan"  # the method of a plan that `ltsp replan` made


PageFromElsewhere = Callable[[], bytes | None]  # waits for a process that renders `report.html`


def render_reports(figures: Figures, page: PageFromElsewhere | None = None) -> dict[str, bytes]:
    """Return each report's file name and content, for a feasible plan."""
    # Imported here, so that what only reads a plan does not wait for the libraries.
    from ltsp_runner.reports.handouts import render_handouts
    from ltsp_runner.reports.page import render_page
    from ltsp_runner.reports.workbook import render_workbook

    files = render_handouts(figures) | {WORKBOOK: render_workbook(figures)}
    return files | {PAGE: (page and page()) or render_page(figures).encode()}


def page_bytes(plan: Plan) -> bytes:
    """Return the content of `report.html`."""
    from ltsp_runner.reports.page import render_page

    return render_page(Figures(plan)).encode()
