"""Each module with a `main` is a benchmark: ./dev bench [NAME...]"""

import sys
from pathlib import Path

# The benchmarks use the tests' synthetic data and their rig of processes.
sys.path += map(str, sorted(Path(__file__).parents[1].glob("test/support/*")))
