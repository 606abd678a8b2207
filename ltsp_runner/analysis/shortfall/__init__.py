"""Why a plan is short: each missing load's cause, and the smallest change that removes it."""

from ltsp_runner.analysis.shortfall.explaining import explain

__all__ = ["explain"]
