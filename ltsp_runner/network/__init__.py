"""Phase 2: data for `sltsp.mod`, and the routes in its arc flows."""
