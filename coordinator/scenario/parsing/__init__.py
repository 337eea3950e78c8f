"""From a scenario's text to a checked document, in which every key is known."""
