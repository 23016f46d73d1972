"""The slow twin of `fastpath.inference`. These names are not part of the public interface."""
