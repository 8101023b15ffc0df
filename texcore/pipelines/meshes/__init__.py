"""From a mesh's atlas to flat pictures of its surface, and from a texture back into its atlas."""
