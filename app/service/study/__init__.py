"""A study: samples, with their files and the user's choices."""
