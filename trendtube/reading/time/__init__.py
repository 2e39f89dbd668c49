"""From columns to x: dates in all their spellings, or plain numbers."""
