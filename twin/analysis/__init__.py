"""From the event table to measures, causes of delay and statistics."""
