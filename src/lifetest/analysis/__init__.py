"""One analysis of a batch. A fit is that on one sample, and a study on many."""
