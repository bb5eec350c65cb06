"""The maths of sensorimotor and other rhythms: plain functions, and the motor imagery decoders built from them."""
