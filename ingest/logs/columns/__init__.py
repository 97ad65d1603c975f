"""Second stage: headers to channels."""
