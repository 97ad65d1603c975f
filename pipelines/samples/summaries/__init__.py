"""A month of samples, reduced to the small tables that the later steps work on."""
