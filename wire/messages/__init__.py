"""What the coordinator, the medium and the cells say to each other."""
