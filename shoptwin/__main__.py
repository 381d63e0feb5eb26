"""`python -m shoptwin`, which puts the working folder first on the path."""

from importlib import import_module

from shoptwin._packages import require_own

require_own()
import_module("shoptwin.cli").main()
