"""What needs attention: one list, for the table `findings`, the pages and the run's summary."""
