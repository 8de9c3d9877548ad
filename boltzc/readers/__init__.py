"""Text in any supported syntax, read into a `Spec`."""
