"""The cache, the jobs and the store that they share. Nothing here knows any physics."""
