"""Tables in binary files, which say themselves what is a number and what is text."""
