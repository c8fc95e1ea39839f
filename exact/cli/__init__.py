"""The `kstage` command. Nothing outside this package prints."""
