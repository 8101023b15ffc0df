"""The segmentation model's file."""
