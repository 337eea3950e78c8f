"""The plan that a central planner would choose. Searches count their work, and never their time."""
