"""The benchmark that bench/run starts. docs/performance.md describes its method."""
