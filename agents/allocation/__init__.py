"""How cells agree on channels, given their estimates."""
