"""The page that `smilenet plan --report` writes."""
