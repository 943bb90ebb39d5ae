"""Users' Python functions: finding them, reading their parameters, and compiling them."""
