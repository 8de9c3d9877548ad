"""The optional parts of a module, each with the public names that it adds."""

EXTRAS: dict[str, tuple[str, ...]] = {
    "enumerate": ("rank", "structures", "unrank"),
    "shrink": ("shrink",),
    "hypothesis": ("strategy",),
    "certified": ("ENCLOSURES", "sample_with_intervals"),
    "statistics": ("height", "tally", "to_edges", "to_newick"),
    "parse": ("ParseError", "parse"),
    "mutate": ("mutate",),
    "classes": ("CLASSES",),
}
