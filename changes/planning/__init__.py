"""Changes as problems of the kinds `impact` and `changes`, and their results as rows."""
