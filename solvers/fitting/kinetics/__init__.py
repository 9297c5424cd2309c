"""What a fit of differential equations needs beyond the fit of a formula."""
