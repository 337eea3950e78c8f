"""`smilenet hunt`. Start at `search`, which uses all the rest."""
