//! Checks witnesses against the formula as parsed, independently of the search.
