"""SVM-Lattice (Mayfield, McNamee and Piatko): an SVM for each transition, and Viterbi."""

from speedread.engines.papers.lattice.tagger import LatticeEngine as load

__all__ = ["load"]
