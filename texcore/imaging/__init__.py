"""What engines and pipelines share: pixel formats, masks, pyramids, blending and graph cuts."""
