"""The air: virtual time, channel states, collisions, contention, signals and neighbor links."""
