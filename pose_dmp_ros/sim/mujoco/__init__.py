"""The scene in MuJoCo."""
