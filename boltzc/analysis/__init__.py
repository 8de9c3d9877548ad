"""From a `Spec` to a checked `System`."""
