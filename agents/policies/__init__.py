"""The policies that ship with smilenet."""
