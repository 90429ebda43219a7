"""What the commands show: tables, plots and the report."""
