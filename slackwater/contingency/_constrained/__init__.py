"""Problems with capacities, recovery times, losses or a cap, in which it matters where each service runs."""
