"""The file formats: unpacking, decoding, and a reader for each kind of content."""
