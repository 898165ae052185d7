"""Pages, charts, the API, settings and the command line."""
