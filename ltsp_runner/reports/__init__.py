"""The reports of a plan: `report.html` and `plan.xlsx`."""

from ltsp_runner.problem.plan import Plan

REPORTS = ("plan.xlsx", "report.html")
EDITED = "edited"  # the method of a plan whose files were changed by hand
REPLANNED = "replan"  # the method of a plan that `ltsp replan` made


def render_reports(plan: Plan) -> dict[str, bytes]:
    """Return each report's file name and content, for a feasible plan."""
    # Imported here, so that what only reads a plan does not wait for Jinja.
    from ltsp_runner.reports.figures import Figures
    from ltsp_runner.reports.page import render_page
    from ltsp_runner.reports.workbook import render_workbook

    figures = Figures(plan)
    contents = render_workbook(figures), render_page(figures).encode("utf-8")
    return dict(zip(REPORTS, contents, strict=True))
