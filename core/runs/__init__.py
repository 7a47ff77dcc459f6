"""The life of a run: one snapshot, a solve without locks, and one transaction that records it."""
