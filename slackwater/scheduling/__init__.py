"""The kind `changes`: the jointly cheapest starts that keep every rule."""
