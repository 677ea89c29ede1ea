"""SASL logins whose passwords and tokens stay fresh while the program runs."""
