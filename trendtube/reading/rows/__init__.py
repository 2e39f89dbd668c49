"""From raw rows to a series: events gathered into periods, and counts standardised by age."""
