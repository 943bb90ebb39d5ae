from hypothesis import strategies as st


def _literal(number, n):
    """The numbers from 0 on stand for 1, -1, 2, -2, and so on up to -n, and then begin again."""
    variable = number // 2 % n + 1
    return -variable if number % 2 else variable


def literals(n):
    return st.integers(0, 2 * n - 1).map(lambda number: _literal(number, n))


def _clauses(n, min_width, max_width):
    if n > 128:
        return st.lists(literals(n), min_size=min_width, max_size=max_width)
    # Drawing takes most of a test's time, so a whole clause is one draw, with a byte to a literal.
    drawn = st.binary(min_size=min_width, max_size=max_width)
    return drawn.map(lambda numbers: [_literal(number, n) for number in numbers])


def formulas(n=6, min_width=0, max_width=5, max_clauses=25):
    """With repeated literals, repeated clauses and tautologies."""
    return st.lists(_clauses(n, min_width, max_width), max_size=max_clauses)
