"""The field's classic studies. Each appears in a report when the runs support it."""
