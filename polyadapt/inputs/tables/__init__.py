"""From a file's bytes to columns of numbers. What the numbers mean is for the folder above to say."""
