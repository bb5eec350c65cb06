"""The processing service: graph engine, nodes, decoders and scenarios."""
