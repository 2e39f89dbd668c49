"""The ways to find change points. Each is one class, with the interface in method.py."""
