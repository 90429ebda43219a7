"""Leads and a trim, for an arm that trails and sags."""
