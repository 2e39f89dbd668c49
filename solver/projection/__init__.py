"""A series carried on past its last sample. docs/projection.md has the method and its accuracy."""
