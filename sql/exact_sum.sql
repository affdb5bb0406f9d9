-- A sum whose result does not depend on the order of its terms, and so not on threads or row order.
-- Whole parts add up as 128-bit integers, and fractions as integer multiples of 2^-62.
create macro exact_sum(x) as (
    sum(trunc(x)::hugeint)::double + sum(((x - trunc(x)) * pow(2, 62))::bigint)::double / pow(2, 62)
)
