"""Other ways to forecast ratings, to measure the shipped one against. The engine runs none."""
