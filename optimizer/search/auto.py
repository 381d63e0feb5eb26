"""The default method."""

from optimizer.search.sequencing import SUPPORTS, replay_sequences, run

__all__ = ["SUPPORTS", "replay_sequences", "run"]
