# Stops with R's own explanation if an installed package does not load.
load_package <- function(name) {
  loadNamespace(name)
  NULL
}
