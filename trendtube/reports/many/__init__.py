"""Many results at once. Each is boiled down where it is fitted, and put together here."""
