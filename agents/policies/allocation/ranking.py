"""The order in which a cell prefers its channels."""


def ranked(values: dict[int, float]) -> list[int]:
    """Channels from the best down. Of equal ones, the lower number comes first."""
    return sorted(values, key=values.__getitem__, reverse=True)
