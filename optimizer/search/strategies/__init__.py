"""How a budget is spent: first plans, and the searches that suit each kind of plant."""
