"""Connections, logins and topics, and every use of aiokafka's private parts."""
