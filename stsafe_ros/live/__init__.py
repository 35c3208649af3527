"""The subcommands' ways of running nodes in their own process, without `launch`."""
