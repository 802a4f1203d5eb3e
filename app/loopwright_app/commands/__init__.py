"""The commands of the command line, one a file. Only the window may import Qt."""
