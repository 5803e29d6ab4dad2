"""What a run shows: a notebook's tables and figures, the pages of results/, and the site."""
