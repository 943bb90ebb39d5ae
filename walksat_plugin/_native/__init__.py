"""The only code that touches the C core: it owns lifetimes and turns statuses into exceptions."""
