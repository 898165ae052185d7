"""What multilevel methods share: the weighted graph of a level, clustering and contraction."""
