"""How cells signal to each other: messages, tones and carrier sensing."""
