"""What both adapters need. Standard library only, Python 3.10 and later."""
