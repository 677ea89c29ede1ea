"""What happens to entities after an engine has found them: users' lists, and full names."""
