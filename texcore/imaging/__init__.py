"""What the engines and tools share: pixel formats, masks, pyramids, blending and the kernel toolkit."""
