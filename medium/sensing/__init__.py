"""What a silent cell can find out about a channel."""
