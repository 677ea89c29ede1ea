from speedread.text._tokens import Tokens

def split_compounds(tokens: Tokens) -> Tokens:
    """Cut the tokenizer's words at each hyphen that a letter follows.

    An empty token, a joint, takes the hyphen's place, which tells it from a dash. Addresses
    stay whole, and so do tokens that were given, as a CoNLL file's are.
    """
