"""The pretrained language model that is fine-tuned on gold, and then labels raw English news."""
