"""One module a benchmark, with a function `run() -> dict`. Names that begin with _ are shared parts."""
