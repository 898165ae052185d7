"""The computations that an ordering is meant to speed up, and the harness that times them."""
