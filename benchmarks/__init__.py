"""The measurements that `docs/benchmarks.md` describes. They are not shipped."""
