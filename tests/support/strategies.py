from hypothesis import strategies as st


def literals(n):
    """Each takes one draw, since drawing is most of a test's time. 0 stands for 1, -1 for -1."""
    return st.integers(-n, n - 1).map(lambda x: x + 1 if x >= 0 else x)


def formulas(n=6, min_width=0, max_width=5, max_clauses=25):
    """With repeated literals, repeated clauses and tautologies."""
    return st.lists(
        st.lists(literals(n), min_size=min_width, max_size=max_width), max_size=max_clauses
    )
