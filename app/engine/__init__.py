"""From loaded rows to figures: what needs each row's bucket, and calculating stored rows again."""
