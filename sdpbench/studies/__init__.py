"""One module a study: it turns the tidy tables into a paper's tables, figures and claims."""
