"""Planning the rest of a week again, after an event."""
