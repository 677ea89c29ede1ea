from speedread.text._tokens cimport Tokens


cpdef Tokens split_compounds(Tokens tokens)
