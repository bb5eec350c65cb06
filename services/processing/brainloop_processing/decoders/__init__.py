"""The built-in P300 decoders. Any subclass of Decoder with a `name` in this package is found."""
