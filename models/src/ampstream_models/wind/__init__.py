"""The wind forecast behind cable ratings: its network, trainer, comparators and search."""
