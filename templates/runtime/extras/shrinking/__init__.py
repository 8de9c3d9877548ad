"""The extras `shrink`, `mutate` and `hypothesis`, which edit structures."""
