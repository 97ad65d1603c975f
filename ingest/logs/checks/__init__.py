"""Fourth stage: values held against their limits and against each other."""
