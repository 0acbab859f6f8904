"""The most that the reader takes. docs/spec.md lists these."""

MAX_SPEC_BYTES = 16 * 2**20
MAX_DATA_BYTES = 64 * 2**20
MAX_DATA_LINES = 2_000_000
MAX_NESTING = 40
MAX_VALUES = 500_000
MAX_SECTIONS = 50_000
MAX_EXPRESSION_LENGTH = 2000
MAX_EXPRESSION_NESTING = 40
MAX_MAGNITUDE = 1e100
MAX_WHOLE = 10**15
MAX_STREAMS = 1000
# Fifth moments of such times are still within floating point.
MIN_SCALE = 1e-50
MAX_SCALE = 1e50
