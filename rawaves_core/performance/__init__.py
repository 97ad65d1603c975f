"""Hull performance: ISO 19030, trends with and without waves, and the errors of a sea margin."""
