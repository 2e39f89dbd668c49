"""A person's data and settings in, a result out. Internal: use the command line or `solver`."""
