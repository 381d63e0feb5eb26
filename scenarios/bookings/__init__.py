"""The parts of `read_state`: what the real floor has booked, and the events that it reports."""
