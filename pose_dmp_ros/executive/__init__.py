"""A goal's life, from when it is sent to its result. It does no I/O and reads no clock."""
