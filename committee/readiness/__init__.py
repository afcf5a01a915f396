"""What a new installation still needs before each market publishes, worked out from the data."""
