"""Source that generated modules are assembled from; see docs/architecture.md."""
