# The compiled module. Only the wrappers beside it call through these; csrc/walksat.h has the types.
from typing import Any

ffi: Any
lib: Any
