"""Run the named benchmarks, or all. Each gets a process of its own, so that none warms another."""

import subprocess
import sys

NAMES = (
    "paper",
    "speed",
    "learning",
    "release",
    "latency",
    "start",
    "loop",
    "accuracy",
    "timing",
    "reach",
)
NAMES += ("careful", "changes", "pallet", "takes")
NAMES += ("simulation", "layouts", "soft_arm", "promise", "faults", "churn", "soak", "library")
NAMES += ("commands", "goals", "braking", "joint_watch", "contact", "contact_tick")
NAMES += ("obstacles", "elbow", "check_cost", "clean_up", "joint_controllers")

names = sys.argv[1:] or NAMES
if unknown := set(names) - set(NAMES):
    sys.exit(f"unknown benchmark {', '.join(sorted(unknown))}; choose from {', '.join(NAMES)}")
failed = False
for name in names:
    print(f"\n## {name}\n", flush=True)
    failed |= subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode != 0
sys.exit(failed)
