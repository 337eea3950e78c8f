"""`access: frames`: Wi-Fi by whole transmissions. docs/internals/frames.md has the rules."""
