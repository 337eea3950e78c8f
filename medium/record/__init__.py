"""What the coordinator is told of a run. Nothing here draws, or changes what cells see."""
