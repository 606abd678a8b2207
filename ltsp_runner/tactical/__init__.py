"""Phase 1: data for `tactical.mod`, and the daily loads that it picks."""
