"""One module for each `ltsp` command, named as the command, with a function `command`.

They import the library inside that function, so that `--help` stays quick.
"""
