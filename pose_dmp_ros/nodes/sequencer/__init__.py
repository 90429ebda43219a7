"""The sequencer node: plans each goal, and watches it run."""
