"""Contingency planning: which sites to open in advance, and which to activate when others are lost."""
