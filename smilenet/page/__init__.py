"""One page about a run. It is both the report and the live view; `web` has its front end."""
