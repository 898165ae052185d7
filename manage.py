#!/usr/bin/env python
"""Django's commands, the same as `graphbrew manage`."""

import sys

from graphbrew_web.cli.server import run_django_command

if __name__ == "__main__":
    run_django_command(sys.argv[1:])
