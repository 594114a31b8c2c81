"""Contacts in time order."""
