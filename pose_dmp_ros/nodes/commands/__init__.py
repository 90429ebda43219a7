"""What the commands `record`, `run`, `pause`, `resume`, `stop` and `status` ask of the nodes."""
