"""What a run leaves behind: its report, log, picture and video."""
