"""The five papers' methods, which serve as baselines. Each author has a folder."""
