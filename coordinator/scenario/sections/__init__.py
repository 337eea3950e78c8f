"""From each section of a checked document to its part of the plan."""
