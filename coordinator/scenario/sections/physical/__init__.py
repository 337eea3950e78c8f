"""The `physical` section: from positions and powers to a graph and the channels' laws."""
