"""A study: one value that holds all that the user has decided. Pages, links, commands and saved files are its views."""
