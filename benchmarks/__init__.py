"""Speed and memory, measured against POT and against the targets: `python -m benchmarks`."""
