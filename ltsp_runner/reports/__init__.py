"""A plan for people: `report.html` and `plan.xlsx`."""

from ltsp_runner.plan import Plan

REPORTS = ("plan.xlsx", "report.html")
EDITED = "edited"  # the method of a plan whose files were changed by hand
REPLANNED = "replan"  # that of one which `ltsp replan` made


def render_reports(plan: Plan) -> dict[str, bytes]:
    """Each report's file name and content."""
    # Imported here, so that what only reads a plan does not wait for pandas.
    from ltsp_runner.reports.page import render_page
    from ltsp_runner.reports.summary import summarise
    from ltsp_runner.reports.tables import Tables
    from ltsp_runner.reports.workbook import render_workbook

    tables = Tables(plan)
    summary = summarise(tables)
    contents = render_workbook(tables, summary), render_page(tables, summary).encode("utf-8")
    return dict(zip(REPORTS, contents, strict=True))
