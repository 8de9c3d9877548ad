"""The numerical work behind `boltzc.oracle.frequencies`."""
