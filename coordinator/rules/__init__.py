"""What a run must keep to. Nothing here shares code with a policy.

The same rules are fed by the medium's reports in a hunt, and from the logs by `smilenet check`.
"""
