"""From cells to y: numbers, gaps and doubtful values."""
