# Deferred acceptance in R, for `matchproof check --command`: one market a line in, one matching a line out.
library(jsonlite)

deferred_acceptance <- function(preferences, priorities, capacities) {
  held <- lapply(priorities, function(list) character())
  free <- names(preferences)
  while (length(free) > 0) {
    a <- free[1]
    free <- free[-1]
    if (length(preferences[[a]]) == 0) next
    h <- preferences[[a]][[1]]
    preferences[[a]] <- preferences[[a]][-1]
    offers <- c(held[[h]], a)
    held[[h]] <- head(intersect(as.character(priorities[[h]]), offers), capacities[[h]])
    free <- c(free, setdiff(offers, held[[h]]))
  }
  as.list(setNames(rep(names(held), lengths(held)), unlist(held, use.names = FALSE)))
}

input <- file("stdin", "r", encoding = "UTF-8")
while (length(line <- readLines(input, n = 1)) > 0) {
  market <- parse_json(line)
  matching <- deferred_acceptance(market$preferences, market$priorities, market$capacities)
  writeLines(toJSON(matching), useBytes = TRUE)
  flush(stdout())
}
