library(testthat)
library(lifetest)

test_check("lifetest")
