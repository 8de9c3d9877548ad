"""Regular expressions, lexers, and the rewriting that text grammars need."""
