"""What every chapter is made of: content, style, words, and the rows of a page."""
