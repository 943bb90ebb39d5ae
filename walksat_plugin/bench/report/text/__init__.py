"""A study in sentences and tables, which every output shares."""
