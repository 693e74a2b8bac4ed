"""The cross-check: answers evaluated directly at sample values, before they are shown.

It reads the parsed model, the parsed claim and the answer. It shares no code with the translation,
the analysis or the prover, so a fault in those is unlikely to be repeated here. It can only
withhold an answer: agreement at a few samples is no evidence that the answer is right.
"""
