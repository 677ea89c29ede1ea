"""What happens to entities once an engine has found them: lists, full names, links and subjects."""
