"""One file a command. Each imports the library inside its function, to keep `im --help` quick."""
