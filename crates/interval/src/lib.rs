//! Outward rounding, and narrowing rules for every operator.
