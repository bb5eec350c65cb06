"""One module a file format. A reader is `read(path, options) -> Recording`."""
