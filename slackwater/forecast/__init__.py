"""The kind `forecast`: the coming values of a series with a daily and weekly rhythm."""
