"""What the four trainers share: gold tags, design matrices and online learners."""
