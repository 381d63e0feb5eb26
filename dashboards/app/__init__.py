"""The web app that `shoptwin serve` runs."""
