"""The body of each rule, as a function `run(job)` in a module named after the rule.

A step is run again when a module that it imports, at any remove, is edited. Importing a step must
not start JAX's threads, because jobs are forked from a process that has imported it.
"""
