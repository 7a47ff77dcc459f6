"""Network planning: which links to open in advance, and which to activate when others fail."""
