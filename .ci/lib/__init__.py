"""What the checks in the folder above are built from."""
