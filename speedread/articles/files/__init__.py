"""Files of articles to input messages, one message for each article."""
