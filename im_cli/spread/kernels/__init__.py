"""The compiled loops and tables that several models share."""
