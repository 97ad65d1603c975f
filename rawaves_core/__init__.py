"""Physics and fitting: arrays in, arrays out."""
