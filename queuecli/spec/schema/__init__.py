"""The Pydantic schemas of the spec language. Each builds its own part of the model."""
