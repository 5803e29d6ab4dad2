"""What a paper says, read from its claims file, and the check of our values against it."""
