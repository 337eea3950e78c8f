"""The files of planning tools: access points on floor plans, with a scale and walls."""
