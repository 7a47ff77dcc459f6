"""Speed and quality beside a baseline. Run one from the project's root: `python -m benchmarks.NAME`."""
