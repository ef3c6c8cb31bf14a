"""IT++ and gr-trellis, for the tests and the benchmarks."""
