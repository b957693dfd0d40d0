"""One module per command, each with `add_to` and `run`. Slow imports wait until `run`."""
