"""Connections, logins, topics, fetching and producing: every use of aiokafka's private parts."""
