"""More text made from the text that there is: generated forms, swapped names, headlines."""
