"""The physics of a sample: one month of blocks to the rows of every table, with no database."""
