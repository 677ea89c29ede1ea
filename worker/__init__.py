"""The Kafka service. Its commands, settings and metrics are public; its modules are not."""
