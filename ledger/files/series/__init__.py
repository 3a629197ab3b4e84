"""Tables with a row an hour, five minutes or weather report, read into one fact a month."""
