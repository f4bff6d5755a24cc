from lifetest.numerics.kernels import own_the_process

# Compiling takes most of the suite's time, and the workers share what is compiled.
own_the_process()
