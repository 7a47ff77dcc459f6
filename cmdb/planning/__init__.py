"""The estate and its demand, as parts of a problem."""
