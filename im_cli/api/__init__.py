"""The functions that `im_cli` exports, which the command line calls too."""
