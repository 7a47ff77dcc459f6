#!/usr/bin/env python3
"""Django's commands, the same as `slackwater manage`."""

import sys

from config.cli import main

if __name__ == "__main__":
    main(["manage", *sys.argv[1:]])
