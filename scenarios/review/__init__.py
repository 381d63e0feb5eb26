"""What Shoptwin understood of a plant, and what in its tables is probably a slip."""
