"""From the bytes of a file to one series. docs/files.md lists what is understood."""
