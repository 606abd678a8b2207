"""Reading a modeller's edits from the translated models, so that the search can follow them."""
