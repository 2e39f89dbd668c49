"""Reports on many series. Each result is reduced to plain values in the process that fits it."""
