"""What the columns of a table mean: how each layout is recognised, and how it maps to rows."""
