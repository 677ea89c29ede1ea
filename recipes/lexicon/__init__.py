"""What is known of words before any label is seen."""
