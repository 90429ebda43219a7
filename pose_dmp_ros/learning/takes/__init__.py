"""Several takes of one task: what each place goes with, whether they agree, and their mean."""
