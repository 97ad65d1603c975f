"""Text files as people and spreadsheets save them: bytes to text, and lines to cells."""
