"""Which methods, constants and runtime parts a module needs."""
