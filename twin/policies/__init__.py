"""Who decides what each machine does next: a plan, a rule, or a plan that is revised."""
