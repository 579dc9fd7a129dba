"""Formulas turned into machine code, with their derivatives.

A formula is run once on `Node`s, which record its arithmetic, and the record is written out for
LLVM. All numbers and arrays reach the code as data, so it is compiled again only if the arithmetic
itself differs. That takes some hundredths of a second, and nothing is kept on disk.
"""
