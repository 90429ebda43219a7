"""Declaring parameters, and reading the files that set them."""
