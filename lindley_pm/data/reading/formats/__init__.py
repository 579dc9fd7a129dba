"""From bytes or a DataFrame to a table of cells under their names. Nothing here gives meaning."""
