"""The extra `parse`."""
