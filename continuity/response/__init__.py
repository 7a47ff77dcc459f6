"""From lost sites to a checklist: where each service goes, in which order, by whom and when."""
