"""Step one, describe: choosing the change points."""
