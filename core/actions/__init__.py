"""Changes of state. The admin, the API, tasks and the command line all call these, and hold no rule themselves."""
