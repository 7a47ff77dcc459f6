"""The kind `impact`: what a change takes down, and what each of its starts costs."""
