"""The commands that work on one ship and one method, with no fleet."""
