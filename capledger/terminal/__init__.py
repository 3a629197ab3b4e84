"""What the commands share: options, generated commands and printing."""
