"""Quaternions, poses and paths. It imports no other folder."""
