"""What the engines that predict a hole's content share with the fill that follows them."""
