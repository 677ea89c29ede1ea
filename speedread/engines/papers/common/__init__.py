"""What the four papers' engines share: hashed features, tables, linear models and decoding.

Model files hold hashes of feature names and values. The name or the meaning of a feature that has
been released must therefore never change: add a new one instead.
"""
