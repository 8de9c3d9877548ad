"""The release number, written into every generated module."""

VERSION = "0.1.0"
