"""The data that all parts exchange: soft values, responses, observations and seeded streams."""
