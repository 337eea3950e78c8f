"""How cells agree on channels, given their estimates. Several policies share this."""
