"""What a report states: first decided as claims, and only then put into words."""
