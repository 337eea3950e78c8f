"""`smilenet plan`: a channel plan to deploy, what it gains, and the settings that carry it."""
