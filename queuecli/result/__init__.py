"""From a backend's lazy tree to what a user asked for: paths, errors, notes and the document."""
