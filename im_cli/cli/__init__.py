"""The `im` command: the only code that prints or exits."""
