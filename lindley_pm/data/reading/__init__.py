"""The steps from a file to Lifetimes: `formats` find a table, and `layouts` say what it means."""
