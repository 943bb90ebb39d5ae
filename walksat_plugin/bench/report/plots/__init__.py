"""A study in pictures. Import these only when needed, since matplotlib is slow to load."""
