"""Values of the generating functions, their radius, and tuning."""
