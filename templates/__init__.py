"""The frame of the generated module, and the runtime that fills it."""
