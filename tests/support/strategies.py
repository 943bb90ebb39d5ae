from hypothesis import strategies as st


def literals(n):
    return st.integers(1, n).flatmap(lambda v: st.sampled_from([v, -v]))


def formulas(n=6, min_width=0, max_width=5, max_clauses=25):
    """With repeated literals, repeated clauses and tautologies."""
    return st.lists(
        st.lists(literals(n), min_size=min_width, max_size=max_width), max_size=max_clauses
    )
