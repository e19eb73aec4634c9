"""The one form that every method sees: how a problem gets there, and what is done to it on the way."""
