"""The fleet study's own estimates: added resistance from power, and the errors of a margin."""
