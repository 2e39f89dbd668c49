"""Speed, memory and accuracy, each against a yardstick taken in the same run."""
